using Sniffer.Fuzz;

// scripts/fuzz calls these in turn.
switch (args)
{
    case ["instrument", var library]:
        SharpFuzz.Fuzzer.Instrument(library, _ => true, SharpFuzz.Options.Value);
        return 0;
    case ["seeds", var target, var folder]:
        Directory.CreateDirectory(folder);
        foreach ((int index, byte[] seed) in Seeds.For(target).Index())
        {
            File.WriteAllBytes(Path.Combine(folder, $"seed-{index}"), seed);
        }

        return 0;
    case ["run", var target]:
        SharpFuzz.Fuzzer.OutOfProcess.Run(stream =>
        {
            var data = new MemoryStream();
            stream.CopyTo(data);
            Targets.Run(target, data.ToArray());
        });
        return 0;
    case ["replay", var target, .. var files]:
        return files.Count(file => !Survives(target, file));
    default:
        Console.Error.WriteLine("usage: instrument DLL | seeds TARGET FOLDER | run TARGET | replay TARGET FILE...");
        return 2;
}

static bool Survives(string target, string file)
{
    try
    {
        Targets.Run(target, File.ReadAllBytes(file));
        return true;
    }
    catch (Exception finding)
    {
        Console.WriteLine($"{file}: {finding}");
        return false;
    }
}
