"""A pymodbus slave for the tests: slave.py rtu PORT, or slave.py tcp PORT_NUMBER. Register N holds 7 * N."""

import asyncio
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusRtuFramer


async def serve(kind, place):
    registers = [7 * number for number in range(200)]
    bits = [number % 3 == 0 for number in range(200)]
    tables = {"hr": registers, "ir": registers, "co": bits, "di": bits}
    unit = ModbusSlaveContext(
        zero_mode=True, **{name: ModbusSequentialDataBlock(0, list(data)) for name, data in tables.items()}
    )
    context = ModbusServerContext(slaves={1: unit}, single=False)
    if kind == "rtu":
        server = ModbusSerialServer(context, ModbusRtuFramer, port=place, baudrate=19200, ignore_missing_slaves=True)
        await server.start()
    else:
        server = ModbusTcpServer(context, address=("127.0.0.1", int(place)))
        running = asyncio.create_task(server.serve_forever())
        await asyncio.wait([server.serving, running], return_when=asyncio.FIRST_COMPLETED)
    print("ready", flush=True)
    await asyncio.Event().wait()


asyncio.run(serve(*sys.argv[1:]))
