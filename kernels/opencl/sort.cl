// Batcher's bitonic sort. A work item keeps eight keys in registers and takes them through three
// stages of the network, so the sort needs a third of the launches, and no barrier.

// The stages with the strides 4, 2 and 1 times `least`, of the merge into runs of `run` keys.
kernel void bitonic_sort(global ulong *keys, const uint count, const uint run, const uint least) {
    uint item = get_global_id(0);
    if (item >= count / 8) {
        return;
    }
    uint first = 8 * (item & ~(least - 1)) + (item & (least - 1));
    ulong held[8];
#pragma unroll
    for (uint k = 0; k < 8; k++) {
        held[k] = keys[first + k * least];
    }
#pragma unroll
    for (uint stride = 4; stride > 0; stride /= 2) {
#pragma unroll
        for (uint k = 0; k < 8; k++) {
            if (!(k & stride)) {
                ulong a = held[k];
                ulong b = held[k | stride];
                bool descending = ((first + k * least) & run) != 0;
                bool swap = (stride * least < run) & ((a > b) != descending);
                held[k] = swap ? b : a;
                held[k | stride] = swap ? a : b;
            }
        }
    }
#pragma unroll
    for (uint k = 0; k < 8; k++) {
        keys[first + k * least] = held[k];
    }
}
