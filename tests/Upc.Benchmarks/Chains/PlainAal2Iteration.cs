using Upc.Dimensioning.Models.Aal2;

namespace Upc.Benchmarks.Chains;

/// <summary>
/// The paper's forward iteration as one would write it by hand: every state and every input in turn, on flat
/// arrays, with both transition functions inlined. It stops when a step changes less than 1e-8 in sum, which is just
/// enough for a loss within 0.1%.
/// </summary>
internal sealed class PlainAal2Iteration(Aal2Link link)
{
    private readonly (int Value, double Probability)[] _sizes = [.. link.Sizes.Support];
    private readonly (int Value, double Probability)[] _gaps = [.. link.Gaps.Support];
    private readonly (int Fills, int Ages, int Works) _grid = (link.Payload, link.Timer + 1, link.SpacerLimit + 1);
    private readonly (int Interval, int MaxWait) _spacer = (link.Interval, link.MaxWait);

    public (double Loss, int Steps) Solve()
    {
        int states = _grid.Fills * _grid.Ages * _grid.Works;
        double[] before = new double[states];
        double[] packed = new double[states];
        double[] after = new double[states];
        before[0] = 1;
        for (int step = 1; ; step++)
        {
            Pack(before, packed);
            Wait(packed, after);
            double change = 0;
            for (int state = 0; state < states; state++)
            {
                change += Math.Abs(after[state] - before[state]);
            }

            (before, after) = (after, before);
            if (change < 1e-8)
            {
                return (Loss(before), step);
            }
        }
    }

    private void Pack(double[] from, double[] to)
    {
        Array.Clear(to);
        (int fills, int ages, int works) = _grid;
        for (int row = 0; row < fills * ages; row++)
        {
            (int fill, int age) = Math.DivRem(row, ages);
            for (int work = 0; work < works; work++)
            {
                double mass = from[(row * works) + work];
                foreach ((int size, double probability) in _sizes)
                {
                    int next = fill + size < fills
                        ? ((((fill + size) * ages) + age) * works) + work
                        : ((fill + size - fills) * ages * works) + Offer(work);
                    to[next] += mass * probability;
                }
            }
        }
    }

    private void Wait(double[] from, double[] to)
    {
        Array.Clear(to);
        (int fills, int ages, int works) = _grid;
        for (int row = 0; row < fills * ages; row++)
        {
            (bool empty, int left) = (row < ages, ages - 1 - (row % ages));
            for (int work = 0; work < works; work++)
            {
                double mass = from[(row * works) + work];
                int afterTimeout = Offer(Math.Max(work - left, 0));
                foreach ((int gap, double probability) in _gaps)
                {
                    int next = empty ? Math.Max(work - gap, 0)
                        : gap <= left ? ((row + gap) * works) + Math.Max(work - gap, 0)
                        : Math.Max(afterTimeout - (gap - left), 0);
                    to[next] += mass * probability;
                }
            }
        }
    }

    /// <summary>Leaves out the cells sent by the timer, which in this instance are 1e-19 of all.</summary>
    private double Loss(double[] stationary)
    {
        (double offered, double lost) = (0, 0);
        for (int state = 0; state < stationary.Length; state++)
        {
            double cells = stationary[state] * link.Sizes.AtLeast(_grid.Fills - (state / (_grid.Ages * _grid.Works)));
            offered += cells;
            lost += state % _grid.Works > _spacer.MaxWait ? cells : 0;
        }

        return lost / offered;
    }

    private int Offer(int work) => work <= _spacer.MaxWait ? work + _spacer.Interval : work;
}
