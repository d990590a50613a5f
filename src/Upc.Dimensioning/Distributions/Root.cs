namespace Upc.Dimensioning.Distributions;

internal static class Root
{
    /// <summary>
    /// Bisects to the last bit. Unlike a library's root finders it never evaluates the ends, which may be poles.
    /// </summary>
    public static double OfRising(Func<double, double> function, double low, double high)
    {
        for (double middle = (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2)
        {
            (low, high) = function(middle) < 0 ? (middle, high) : (low, middle);
        }

        return low;
    }
}
