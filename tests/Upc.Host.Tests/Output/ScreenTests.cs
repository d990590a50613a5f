using System.Text;
using Upc.Host.Output;

namespace Upc.Host.Tests.Output;

public sealed class ScreenTests
{
    [Theory]
    [InlineData(0, "VC    Cells  Passed  Note|1/32    100      99  earlier than the peak rate allows|")]
    [InlineData(54, "VC    Cells  Passed  Note|1/32    100      99  earlier than the peak rate allows|")]
    [InlineData(
        53, "VC    Cells  Passed  Note|1/32    100      99  earlier than the peak rate|                     allows|")]
    [InlineData(40, "VC    Cells  Passed|1/32    100      99||VC    Note|1/32  earlier than the peak rate allows|")]
    [InlineData(
        3, "VC    Cells|1/32    100||VC    Passed|1/32      99||VC    Note|1/32  earlier than the peak rate allows|")]
    public void ATableKeepsToTheScreen(int width, string expected)
    {
        using var output = new MemoryStream();
        var table = new AlignedColumns("<VC", "<Name", "Cells", "Passed", "<Note");
        table.Add("1/32", null, "100", "99", "earlier than the peak rate allows");

        table.WriteTo(new Terminal(Stream.Null, output, TextWriter.Null, width).Output);

        Assert.Equal(expected, Encoding.UTF8.GetString(output.ToArray()).Replace('\n', '|'));
    }

    [Fact]
    public void ProgressIsDrawnWithWrappingOff()
    {
        using var error = new StringWriter();

        new Terminal(Stream.Null, Stream.Null, error).ShowProgress("half");

        Assert.EndsWith("\e[?7lhalf\e[?7h", error.ToString(), StringComparison.Ordinal);
    }
}
