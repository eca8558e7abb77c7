<!--
  The native build runs every library's initializer before Main. Terminal.Gui's reads themes, which the viewer does not
  use, and would double the start-up of every command.
-->
<linker>
  <assembly fullname="Terminal.Gui">
    <type fullname="Terminal.Gui.ModuleInitializers">
      <method signature="System.Void InitializeConfiguration()" body="stub" />
    </type>
  </assembly>
</linker>
