// What a report says about one study: findings, plots and tables.
#pragma once

#include "harness/report/data/labels.h"
#include "harness/report/output/plot.h"
#include "harness/report/output/table.h"

// A figure that follows from several records, which a published value can be set beside.
typedef struct {
    const char *quantity; // its name in `published`
    plot_axis axis;
    selection records;
    estimate value;
} derived_figure;

typedef struct {
    const study *of;
    pool *memory;
    const char *name;   // begins its file names, and is its anchor in the page
    json_t *styles;     // shared by the whole report, so that a variant keeps its colour
    bool joins_studies; // its records are those of other sections, and it ranks none of them
    text_list findings;
    text_list setbacks; // a sentence for each kind of case without a time
    LIST(plot *) plots;
    size_t plots_left_out;
    LIST(table *) tables;
    LIST(derived_figure) derived;
} section;

// `kind` goes into the file name, and numbers the plots of one kind in the order they are added.
// Add the most telling one first. A plot that gets no point is dropped.
plot *section_plot(section *into, const char *kind, const char *title, plot_form form);

// The same `kind` gives the same table. One that gets no row is dropped.
table *section_table(section *into, const char *kind, const char *title, const char *caption);

void section_finding(section *into, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Starts a row with the records' method and marks, and their values on the study's varying axes
// but the `hidden` ones, which may be NULL.
void section_row(const section *in, table *into, selection records, axis_set hidden);

// The style of a name within a family of names, the same throughout the report.
int section_style(const section *in, const char *family, const char *name);

// Gives each of the study's methods its style. Call it before any analysis.
void choose_method_styles(const section *in);

// The style of the records' method. A shipped variant has the same one in every report.
int method_style(const section *in, selection records);
