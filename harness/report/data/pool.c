#include "harness/report/data/pool.h"

#include "support/files.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct pool_block {
    struct pool_block *older;
    max_align_t data[];
};

void *pool_take(pool *memory, size_t count, size_t size) {
    struct pool_block *block = allocated(calloc(1, sizeof *block + count * size));
    block->older = memory->newest;
    memory->newest = block;
    return block->data;
}

char *pool_text(pool *memory, const char *format, ...) {
    char usual[256];
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(usual, sizeof usual, format, arguments) + 1;
    va_end(arguments);
    char *text = pool_take(memory, size, 1);
    if (size <= sizeof usual) {
        return memcpy(text, usual, size);
    }
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

const char *pool_join(pool *memory, const char *list, const char *separator, const char *item) {
    if (!*list || !*item) {
        return *list ? list : item;
    }
    return pool_text(memory, "%s%s%s", list, separator, item);
}

// A list is full whenever its count is zero or a power of two.
void *pool_grow(pool *memory, void *array, size_t count, size_t size) {
    if (count == 0) {
        return pool_take(memory, 1, size);
    }
    if (count & (count - 1)) {
        return array;
    }
    return memcpy(pool_take(memory, 2 * count, size), array, count * size);
}

void pool_free(pool *memory) {
    while (memory->newest) {
        struct pool_block *older = memory->newest->older;
        free(memory->newest);
        memory->newest = older;
    }
}
