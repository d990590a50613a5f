/* The peer of the text benchmark: slot,vpi,vci,clp rows in, one verdict row each out, under VBR.3 for every channel.
 * Its output equals upc's. Usage: csv_policer TRACE PEAK_INTERVAL CDVT SUSTAINED_INTERVAL MBS, in whole slots. */
#include <stdio.h>
#include <stdlib.h>

struct channel {
    long peak_tat, sustained_tat;
};

static long max(long a, long b)
{
    return a > b ? a : b;
}

int main(int argc, char **argv)
{
    FILE *trace = argc == 6 ? fopen(argv[1], "r") : NULL;
    char line[256];
    if (!trace || !fgets(line, sizeof line, trace))
        return 2;

    long peak = atol(argv[2]), cdvt = atol(argv[3]), sustained = atol(argv[4]);
    long tolerance = (atol(argv[5]) - 1) * (sustained - peak) + cdvt;
    struct channel *channels = calloc(1 << 24, sizeof *channels);
    printf("slot,vpi,vci,clp,verdict,reason,departure\n");
    while (fgets(line, sizeof line, trace)) {
        char *next;
        long slot = strtol(line, &next, 10);
        long vpi = strtol(next + 1, &next, 10);
        long vci = strtol(next + 1, &next, 10);
        long clp = strtol(next + 1, &next, 10);
        struct channel *channel = &channels[(vpi << 16 | vci) & 0xFFFFFF];
        if (slot < channel->peak_tat - cdvt) {
            printf("%ld,%ld,%ld,%ld,discard,pcr,\n", slot, vpi, vci, clp);
            continue;
        }

        channel->peak_tat = max(slot, channel->peak_tat) + peak;
        int is_tagged = !clp && slot < channel->sustained_tat - tolerance;
        if (!clp && !is_tagged)
            channel->sustained_tat = max(slot, channel->sustained_tat) + sustained;
        printf("%ld,%ld,%ld,%ld,%s,%ld\n", slot, vpi, vci, clp, is_tagged ? "tag,scr" : "pass,", slot);
    }
    return 0;
}
