// The C library from C#. `make example-csharp` builds and runs this with Mono.
using System;
using System.Runtime.InteropServices;

static class Stable
{
    public const int S0 = 0, S1 = 1;

    [DllImport("stablecore", EntryPoint = "stablecore_cdf")]
    public static extern double Cdf(
        double x, double alpha, double beta, double loc, double scale, int form);

    [DllImport("stablecore", EntryPoint = "stablecore_ppf")]
    public static extern double Ppf(
        double p, double alpha, double beta, double loc, double scale, int form);

    [DllImport("stablecore", EntryPoint = "stablecore_draw")]
    public static extern double Draw(
        double uAngle, double uExponential,
        double alpha, double beta, double loc, double scale, int form);

    [DllImport("stablecore")]
    static extern int stablecore_pdf_array(
        UIntPtr n, double[] x, [Out] double[] result,
        double alpha, double beta, double loc, double scale, int form);

    public static double[] Pdf(
        double[] x, double alpha, double beta, double loc, double scale, int form)
    {
        var result = new double[x.Length];
        if (stablecore_pdf_array((UIntPtr)x.Length, x, result, alpha, beta, loc, scale, form) != 0)
            throw new ArgumentException("A parameter of the stable law is out of range.");
        return result;
    }
}

static class Example
{
    static int Main()
    {
        const double alpha = 1.7, beta = -0.3, loc = 0.005, scale = 0.03; // a monthly log return

        double worst = Stable.Ppf(0.005, alpha, beta, loc, scale, Stable.S1);
        double chance = Stable.Cdf(worst, alpha, beta, loc, scale, Stable.S1);
        Console.WriteLine("1-in-200 return: {0:F6}", worst);

        double[] density = Stable.Pdf(new[] { -0.2, 0, 0.2 }, alpha, beta, loc, scale, Stable.S1);
        Console.WriteLine("densities: {0:F6} {1:F6} {2:F6}", density[0], density[1], density[2]);

        // The two uniforms would come from your own generator.
        double draw = Stable.Draw(0.25, 0.5, alpha, beta, loc, scale, Stable.S1);
        Console.WriteLine("draw: {0:F6}", draw);

        return Math.Abs(chance - 0.005) < 1e-12 ? 0 : 1;
    }
}
