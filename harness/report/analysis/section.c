#include "harness/report/analysis/section.h"

#include "harness/report/output/escape.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

plot *section_plot(section *into, const char *kind, const char *title, plot_form form) {
    // Two hyphens part the pieces of a name, since no slug has them.
    const char *stem = pool_text(into->memory, "%s--%s", into->name, slug_of(into->memory, kind));
    size_t length = strlen(stem);
    size_t number = 0;
    for (size_t i = into->plots.count; number == 0 && i-- > 0;) {
        const char *name = into->plots.at[i]->name;
        if (strncmp(name, stem, length) == 0 &&
            (!name[length] || strncmp(name + length, "--", 2) == 0)) {
            number = into->plots.at[i]->number + 1;
        }
    }
    plot *made = pool_take(into->memory, 1, sizeof *made);
    *made = (plot){.memory = into->memory,
                   .name = number ? pool_text(into->memory, "%s--%zu", stem, number + 1) : stem,
                   .title = pool_text(into->memory, "%s · %s", capitalised(into->memory, title),
                                      into->of->name),
                   .number = number,
                   .form = form};
    APPEND(into->memory, into->plots, made);
    return made;
}

table *section_table(section *into, const char *kind, const char *title, const char *caption) {
    for (size_t i = 0; i < into->tables.count; i++) {
        if (strcmp(into->tables.at[i]->kind, kind) == 0) {
            return into->tables.at[i];
        }
    }
    // Kinds hold the names of options and counters, and several of those may have one slug.
    const char *slug = slug_of(into->memory, kind);
    size_t alike = 0;
    for (size_t i = 0; i < into->tables.count; i++) {
        alike += strcmp(slug_of(into->memory, into->tables.at[i]->kind), slug) == 0;
    }
    const char *name = alike ? pool_text(into->memory, "%s--%s--%zu", into->name, slug, alike + 1)
                             : pool_text(into->memory, "%s--%s", into->name, slug);
    table *made = table_new(into->memory, name, title, caption);
    made->kind = pool_text(into->memory, "%s", kind);
    APPEND(into->memory, into->tables, made);
    return made;
}

void section_finding(section *into, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *sentence = NULL;
    if (vasprintf(&sentence, format, arguments) >= 0) {
        APPEND(into->memory, into->findings, pool_text(into->memory, "%s", sentence));
        free(sentence);
    }
    va_end(arguments);
}

void section_row(const section *in, table *into, selection records, axis_set hidden) {
    const study *of = in->of;
    table_row(into);
    table_text(into, "Variant",
               pool_join(in->memory, method_name(of, records), "", marks_of(of, records)));
    for (size_t i = 0; i < of->axis_count; i++) {
        if (!of->varying[i] || of->axes[i].role == ROLE_VARIANT || (hidden && hidden[i])) {
            continue;
        }
        axis_level level = level_at(of, records.at[0], i);
        if (isnan(level.number)) {
            table_text(into, of->axes[i].title, level.text);
        } else {
            table_number(into, of->axes[i].title, UNIT_EXACT, level.number);
        }
    }
}
