#include "kernels/contact/history.h"

#include "kernels/core/memory.h"
#include "kernels/core/pairs.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

void history_reserve(history_list *list, int more) {
    assert(list->layout.rows >= 1);
    if (list->records && list->count + more <= list->capacity) {
        return;
    }
    size_t size = history_record_size(list->layout);
    list->capacity = list->count + (more > list->count / 2 ? more : list->count / 2);
    void *larger = allocate_untouched((size_t)list->capacity, size);
    if (list->records) {
        memcpy(larger, list->records, (size_t)list->count * size);
    }
    free(list->records);
    list->records = larger;
}

history_record *history_add(history_list *list, const history_record *from) {
    history_reserve(list, 1);
    history_record *added = history_at(list, list->count++);
    size_t size = history_record_size(list->layout);
    return from ? memcpy(added, from, size) : memset(added, 0, size);
}

void history_swap_bodies(history_layout layout, history_record *record) {
    int32_t a = record->a;
    record->a = record->b;
    record->b = a;
    record->site = -record->site;
    for (int axis = 0; axis < 3; axis++) {
        record->periods[axis] = (int8_t)-record->periods[axis];
    }
    for (int k = 0; k < 3 * layout.rows; k++) {
        record->values[k] = layout.even >> k & 1 ? record->values[k] : -record->values[k];
    }
}

void history_renumber(history_list *list, const int32_t *numbers) {
    for (int i = 0; i < list->count; i++) {
        history_record *record = history_at(list, i);
        record->a = numbers[record->a];
        record->b = numbers[record->b];
    }
}

static int compare_records(const void *first, const void *second) {
    const history_record *p = first;
    const history_record *q = second;
    const int32_t of_p[] = {p->a, p->b, image_of(p->periods), p->site};
    const int32_t of_q[] = {q->a, q->b, image_of(q->periods), q->site};
    int k = 0;
    while (k < 3 && of_p[k] == of_q[k]) {
        k++;
    }
    return (of_p[k] > of_q[k]) - (of_p[k] < of_q[k]);
}

void history_sort(history_list *list) {
    if (list->count > 1) {
        qsort(list->records, (size_t)list->count, history_record_size(list->layout),
              compare_records);
    }
}

history_list history_copy(const history_list *list) {
    history_list copy = {.layout = list->layout};
    for (int i = 0; i < list->count; i++) {
        history_reserve(&copy, list->count - i);
        history_add(&copy, history_at(list, i));
    }
    return copy;
}

void history_free(history_list *list) {
    free(list->records);
    *list = (history_list){.layout = list->layout};
}
