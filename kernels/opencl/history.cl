// The slots of a body's friction springs. Each body keeps its own copy of a spring, so no work item
// writes what another reads.

typedef struct {
    global history_block *block; // null if there is no room
    int index;
} slot;

INLINE global history_block *first_block(const state *s) {
    return s->history + get_global_id(0);
}

INLINE global history_block *next_block(const state *s, global const history_block *block) {
    return block->head.next ? s->spares + block->head.next - 1 : 0;
}

// A slot whose contact has ended, or else the first of a new block.
INLINE slot take_slot(const state *s, uint partner) {
    for (global history_block *block = first_block(s);; block = next_block(s, block)) {
        for (int k = 0; k < SLOTS; k++) {
            if (s->now.step + 2 - block->head.stamps[k] > 1) {
                block->head.partners[k] = partner;
                return (slot){block, k};
            }
        }
        if (!block->head.next) {
            uint spare = atomic_inc(&s->status[STATUS_SPARES]);
            if (spare >= s->now.spare_capacity) {
                halt(s, HALT_HISTORY_FULL);
                return (slot){0, 0};
            }
            block->head.next = spare + 1;
        }
    }
}

INLINE slot find_slot(const state *s, uint partner) {
    for (global history_block *block = first_block(s); block; block = next_block(s, block)) {
        // All slots at once, since the lanes of a warp would leave a search at different ones.
        uint found = 0;
#pragma unroll
        for (int k = 0; k < SLOTS; k++) {
            found |= (uint)(block->head.partners[k] == partner) << (31 - k);
        }
        if (found) {
            return (slot){block, clz(found)};
        }
    }
    return take_slot(s, partner);
}
