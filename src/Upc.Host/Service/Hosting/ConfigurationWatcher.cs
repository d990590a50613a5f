using Upc.Core.Contracts;
using Upc.Host.Input;
using Upc.Host.Service.Faults;

namespace Upc.Host.Service.Hosting;

/// <summary>
/// Notices edits of a file by looking at it, which also works where an editor renames, where a link is swapped and on
/// network drives. An edit counts once the file has stopped changing, so that half of one is not read.
/// </summary>
internal sealed class ConfigurationWatcher(string path, ServiceLog log, TimeProvider time)
{
    public static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(250);

    private Stamp? _applied = StampOf(path);

    /// <summary>Calls <paramref name="reload"/> after each edit since this watcher was made.</summary>
    public async Task WatchAsync(Action reload, CancellationToken stop)
    {
        // A pipe or a device has no length, and cannot be read again.
        if (_applied is not { Bytes: > 0 })
        {
            return;
        }

        using var timer = new PeriodicTimer(LookInterval, time);
        using CancellationTokenRegistration end = stop.Register(timer.Dispose);
        for (Stamp? before = _applied; await timer.WaitForNextTickAsync(CancellationToken.None);)
        {
            Stamp? now = StampOf(path);
            if (now == before && now != _applied)
            {
                _applied = now;
                Apply(reload);
            }

            before = now;
        }
    }

    private static Stamp? StampOf(string path)
    {
        try
        {
            var file = new FileInfo(path);
            return (file.ResolveLinkTarget(returnFinalTarget: true) ?? file) is FileInfo { Exists: true } target
                ? new Stamp(target.FullName, target.Length, target.LastWriteTimeUtc)
                : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return null;
        }
    }

    private void Apply(Action reload)
    {
        try
        {
            reload();
            log.Reloaded(path);
        }
        catch (Exception refusal)
            when (refusal is InputException or ConfigurationException or IOException or UnauthorizedAccessException)
        {
            string place = refusal is InputException ? "" : $"{path}: ";
            log.Note(Fault.BadConfiguration, place + refusal.Message);
        }
    }

    private readonly record struct Stamp(string Target, long Bytes, DateTime WrittenAt);
}
