// Users' text stays text: one function for each language that it is written into.
#pragma once

#include "harness/report/data/pool.h"

#include <stdio.h>

// Valid UTF-8 with a space for each control character, as a terminal or a one-line comment needs.
const char *plain_text(pool *memory, const char *text);

const char *capitalised(pool *memory, const char *text);

// Characters, not bytes.
size_t text_width(const char *text);

// Lower-case letters, digits and hyphens, for a file name or an anchor. May be empty.
const char *slug_of(pool *memory, const char *text);

void write_html(FILE *out, const char *text);

// Writes markup in which each % stands for the next text, escaped.
void write_markup(FILE *out, const char *markup, const char *const *texts);
#define MARKUP(out, markup, ...) write_markup(out, markup, (const char *const[]){__VA_ARGS__})

void write_markdown(FILE *out, const char *text);
void write_latex(FILE *out, const char *text);

// One cell. Text that a spreadsheet would take for a formula gets an apostrophe before it.
void write_csv(FILE *out, const char *text);

// A string in single quotes, within which gnuplot runs and expands nothing.
void write_gnuplot(FILE *out, const char *text);

// The same for a tic's label, which gnuplot also reads as a format.
void write_gnuplot_tic(FILE *out, const char *text);
