// What a contact carries from step to step. Only its law knows what the numbers mean.
#pragma once

#include "kernels/core/linkage.h"
#include "kernels/core/vec.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

BEGIN_C_LINKAGE

// Three numbers of a contact's history, as the force loop keeps them. A law with more has several
// such rows for each pair. With our own laws the first is the tangential force on b.
typedef struct {
    union {
        vec3 force;
        struct {
            int32_t thread, first, count;
        } elsewhere; // the contacts of a multi-point pair: see history_pool.h
    };
    // Tells the contacts of a multi-point pair apart, and changes sign when a and b are swapped. 0
    // for any other. Only the first row has it.
    int32_t site;
    int32_t unused;
} spring;

enum { SITE_ELSEWHERE = INT32_MAX };

enum { MOST_HISTORY = 24, MOST_HISTORY_ROWS = MOST_HISTORY / 3 };

typedef struct {
    int rows; // at least 1
    // A bit for each number that stays the same when a and b are swapped. The others change sign,
    // as a force or a torque on b does.
    uint32_t even;
} history_layout;

static inline void history_from_rows(double *values, const spring *rows, int count) {
    for (int r = 0; r < count; r++, values += 3) {
        __builtin_memcpy(values, &rows[r].force, sizeof(vec3));
    }
}

static inline void history_into_rows(spring *rows, int count, const double *values) {
    for (int r = 0; r < count; r++, values += 3) {
        rows[r] = (spring){.force = {values[0], values[1], values[2]}};
    }
}

// One contact's history apart from any pair list. Scenes, snapshots, the cache of settled states
// and migration all move it in this form.
typedef struct {
    int32_t a, b;
    int32_t site;      // as in `spring`
    int8_t periods[3]; // b acts as if moved by so many along each axis
    int8_t unused;
    double values[]; // three for each row
} history_record;

// It starts with only its layout set.
typedef struct {
    history_layout layout;
    void *records;
    int count, capacity;
} history_list;

static inline size_t history_record_size(history_layout layout) {
    return sizeof(history_record) + (size_t)layout.rows * sizeof(vec3);
}

static inline history_record *history_at(const history_list *list, int i) {
    return (history_record *)((char *)list->records +
                              (size_t)i * history_record_size(list->layout));
}

// Makes room for so many more, without touching it.
void history_reserve(history_list *list, int more);

// Appends a copy, or for NULL a record of zeros. It is valid until the next is added.
history_record *history_add(history_list *list, const history_record *from);

// The same contact as seen from b.
void history_swap_bodies(history_layout layout, history_record *record);

// Replaces each body i by numbers[i].
void history_renumber(history_list *list, const int32_t *numbers);

// By a, b, the periods and the site.
void history_sort(history_list *list);

history_list history_copy(const history_list *list);

// It keeps its layout.
void history_free(history_list *list);

END_C_LINKAGE
