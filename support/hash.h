// A 64-bit streaming hash, for cache keys and checksums. It is not cryptographic, and it depends on
// how the bytes are divided among calls.
#pragma once

#include <stdint.h>
#include <string.h>

#define HASH_START UINT64_C(0x243F6A8885A308D3)

// One-to-one in each argument, so a change to a single word always shows.
static inline uint64_t hash_word(uint64_t hash, uint64_t word) {
    uint64_t z = (hash ^ word) * UINT64_C(0x9E3779B97F4A7C15);
    z = (z ^ z >> 32) * UINT64_C(0xD6E8FEB86659FD93);
    return z ^ z >> 29;
}

static inline uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size) {
    const unsigned char *next = bytes;
    size_t left = size;
    uint64_t word = 0;
    for (; left >= sizeof word; left -= sizeof word, next += sizeof word) {
        memcpy(&word, next, sizeof word);
        hash = hash_word(hash, word);
    }
    word = 0;
    for (size_t i = 0; i < left; i++) {
        word = word << 8 | next[i];
    }
    return hash_word(hash_word(hash, word), size);
}

static inline uint64_t hash_text(uint64_t hash, const char *text) {
    return hash_bytes(hash, text, strlen(text));
}
