/* The peer of the policing benchmarks: DPDK's two-rate three-colour meter over a batch of cells, with prefetch.
 * The check is inline in DPDK's header and the profiles are filled in directly, so no DPDK library is linked. */
#include <stdlib.h>
#include <string.h>

#include <rte_meter.h>
#include <rte_prefetch.h>

#define CELL_BYTES 53
#define LOOK_AHEAD 32

/* A token is one byte, so this clock makes a period of 1024 ticks for each slot of an interval. */
#define TICKS_PER_SLOT (CELL_BYTES * 1024)

struct bucket {
    double interval_slots;
    double tolerance_slots;
};

struct meters {
    struct rte_meter_trtcm *flows;
    struct rte_meter_trtcm_profile *profiles;
    uint32_t profile_mask;
};

static uint64_t period_ticks(struct bucket bucket)
{
    return bucket.interval_slots * TICKS_PER_SLOT / CELL_BYTES;
}

static uint64_t burst_bytes(struct bucket bucket)
{
    return CELL_BYTES * (1 + bucket.tolerance_slots / bucket.interval_slots);
}

/* buckets holds a peak and a sustained bucket for each profile; their number is a power of two. */
struct meters *meters_create(int flow_count, const struct bucket *buckets, int profile_count)
{
    struct meters *meters = malloc(sizeof *meters);
    size_t flow_bytes = (flow_count + 1) / 2 * RTE_CACHE_LINE_SIZE;
    meters->flows = memset(aligned_alloc(RTE_CACHE_LINE_SIZE, flow_bytes), 0, flow_bytes);
    meters->profiles = calloc(profile_count, sizeof *meters->profiles);
    meters->profile_mask = profile_count - 1;
    for (int i = 0; i < profile_count; i++) {
        struct bucket peak = buckets[2 * i], sustained = buckets[2 * i + 1];
        meters->profiles[i] = (struct rte_meter_trtcm_profile){
            .pbs = burst_bytes(peak), .pir_period = period_ticks(peak), .pir_bytes_per_period = 1,
            .cbs = burst_bytes(sustained), .cir_period = period_ticks(sustained), .cir_bytes_per_period = 1,
        };
    }
    return meters;
}

void meters_check(struct meters *meters, const uint64_t *slots, const uint32_t *flow_of_cell, uint8_t *colours, int cells)
{
    struct rte_meter_trtcm *flows = meters->flows;
    struct rte_meter_trtcm_profile *profiles = meters->profiles;
    uint32_t profile_mask = meters->profile_mask;
    for (int i = 0; i < cells; i++) {
        if (i + LOOK_AHEAD < cells)
            rte_prefetch0(&flows[flow_of_cell[i + LOOK_AHEAD]]);
        uint32_t flow = flow_of_cell[i];
        colours[i] = rte_meter_trtcm_color_blind_check(
            &flows[flow], &profiles[flow & profile_mask], slots[i] * TICKS_PER_SLOT, CELL_BYTES);
    }
}

void meters_free(struct meters *meters)
{
    free(meters->flows);
    free(meters->profiles);
    free(meters);
}
