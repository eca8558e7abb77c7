namespace Sniffer.Testing;

/// <summary>A temporary folder, and the way to the checkout's own files.</summary>
internal sealed class Folder : IDisposable
{
    public static string Checkout { get; } = FindCheckout();

    public string Root { get; } = Directory.CreateTempSubdirectory("sniffer-test-").FullName;

    public string this[string name] => Path.Combine(Root, name);

    public static string InCheckout(string path) => Path.GetFullPath(Path.Combine(Checkout, path));

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);

    private static string FindCheckout()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (folder is not null && !File.Exists(Path.Combine(folder.FullName, "Sniffer.sln")))
        {
            folder = folder.Parent;
        }

        return folder?.FullName ?? Environment.CurrentDirectory;
    }
}
