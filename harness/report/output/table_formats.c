#include "harness/report/output/escape.h"
#include "harness/report/output/table.h"

#include <math.h>
#include <string.h>

enum { LONGEST_UNBROKEN = 44 };

typedef LIST(const table_column *) column_list;

static column_list shown_columns(const table *from) {
    column_list shown = {0};
    for (size_t i = 0; i < from->columns.count; i++) {
        if (from->columns.at[i].filled) {
            APPEND(from->memory, shown, &from->columns.at[i]);
        }
    }
    return shown;
}

static void write_csv_titles(FILE *out, const table *from, const table_column *column) {
    static const char *const ends[] = {"", " low", " high"};
    static const char *const symbols[UNIT_SHARE + 1] = {[UNIT_SECONDS] = " (s)",
                                                        [UNIT_BYTES] = " (bytes)",
                                                        [UNIT_JOULES] = " (J)",
                                                        [UNIT_WATTS] = " (W)",
                                                        [UNIT_HERTZ] = " (Hz)"};
    const char *symbol = symbols[column->in] ? symbols[column->in] : "";
    for (int end = 0; end < (column->has_intervals ? 3 : 1); end++) {
        fputs(end ? "," : "", out);
        write_csv(out, pool_text(from->memory, "%s%s%s", column->title, ends[end], symbol));
    }
}

static void write_csv_cells(FILE *out, const table_column *column, table_cell cell) {
    const double numbers[] = {cell.number.value, cell.number.low, cell.number.high};
    if (cell.text) {
        write_csv(out, cell.text);
    }
    for (int end = 0; end < (column->has_intervals ? 3 : 1); end++) {
        fputs(end ? "," : "", out);
        if (isfinite(numbers[end])) {
            fprintf(out, "%.*g", cell.in == UNIT_EXACT ? 15 : 7, numbers[end]);
        }
    }
}

// Empty columns stay, so that scripts find the same ones every time.
void table_write_csv(FILE *out, const table *from) {
    for (size_t line = 0; line <= from->rows; line++) {
        for (size_t i = 0; i < from->columns.count; i++) {
            const table_column *column = &from->columns.at[i];
            fputs(i ? "," : "", out);
            if (line == 0) {
                write_csv_titles(out, from, column);
            } else {
                write_csv_cells(out, column, table_cell_at(column, line - 1));
            }
        }
        putc('\n', out);
    }
}

// Line 0 holds the titles.
static const char *text_on_line(const table *from, const table_column *column, size_t line) {
    return line ? table_cell_text(from, column, line - 1) : column->title;
}

void table_write_markdown(FILE *out, const table *from) {
    column_list shown = shown_columns(from);
    for (size_t line = 0; line <= from->rows; line++) {
        for (size_t i = 0; i < shown.count; i++) {
            fputs(i ? " | " : "| ", out);
            write_markdown(out, text_on_line(from, shown.at[i], line));
        }
        fputs(" |\n", out);
        for (size_t i = 0; line == 0 && i < shown.count; i++) {
            fputs(shown.at[i]->has_numbers ? "|--:" : "|---", out);
        }
        fputs(line == 0 ? "|\n" : "", out);
    }
}

static const char *latex_alignment(const table *from, const table_column *column) {
    for (size_t row = 0; !column->has_numbers && row < from->rows; row++) {
        if (text_width(table_cell_text(from, column, row)) > LONGEST_UNBROKEN) {
            return "p{6cm}";
        }
    }
    return column->has_numbers ? "r" : "l";
}

// In a number, a hyphen is a minus sign.
static void write_latex_number(FILE *out, pool *memory, const char *text) {
    for (const char *minus = NULL; (minus = strchr(text, '-')); text = minus + 1) {
        write_latex(out, pool_text(memory, "%.*s", (int)(minus - text), text));
        fputs("$-$", out);
    }
    write_latex(out, text);
}

void table_write_latex(FILE *out, const table *from) {
    column_list shown = shown_columns(from);
    fputs("% Needs \\usepackage{booktabs}. Brackets hold 95% intervals.\n\\begin{tabular}{", out);
    for (size_t i = 0; i < shown.count; i++) {
        fputs(latex_alignment(from, shown.at[i]), out);
    }
    fputs("}\n\\toprule\n", out);
    for (size_t line = 0; line <= from->rows; line++) {
        for (size_t i = 0; i < shown.count; i++) {
            const char *text = text_on_line(from, shown.at[i], line);
            // A rule would take an opening bracket for its own argument.
            fputs(i ? " & " : *text == '(' ? "{}" : "", out);
            if (line && isfinite(table_cell_at(shown.at[i], line - 1).number.value)) {
                write_latex_number(out, from->memory, text);
            } else {
                write_latex(out, text);
            }
        }
        fputs(line == 0 ? " \\\\\n\\midrule\n" : " \\\\\n", out);
    }
    fputs("\\bottomrule\n\\end{tabular}\n", out);
}

static void write_html_cell(FILE *out, double number, const char *text) {
    if (!isfinite(number)) {
        fputs(text_width(text) > LONGEST_UNBROKEN ? "<td class=prose>" : "<td>", out);
        write_html(out, text);
        return;
    }
    const char *interval = strchrnul(text, '(');
    fprintf(out, "<td data-n=%.15g>%.*s", number, (int)(interval - text), text);
    if (*interval) {
        fprintf(out, "<small>%s</small>", interval);
    }
}

void table_write_html(FILE *out, const table *from) {
    column_list shown = shown_columns(from);
    fputs("<table><thead><tr>", out);
    for (size_t i = 0; i < shown.count; i++) {
        fprintf(out, "<th%s><button>", shown.at[i]->has_numbers ? " class=number" : "");
        write_html(out, shown.at[i]->title);
        fputs("</button>", out);
    }
    fputs("<tbody>\n", out);
    for (size_t row = 0; row < from->rows; row++) {
        fputs("<tr>", out);
        for (size_t i = 0; i < shown.count; i++) {
            write_html_cell(out, table_cell_at(shown.at[i], row).number.value,
                            table_cell_text(from, shown.at[i], row));
        }
        putc('\n', out);
    }
    fputs("</table>\n", out);
}

void table_write_terminal(FILE *out, const table *from) {
    column_list shown = shown_columns(from);
    size_t *widths = pool_take(from->memory, shown.count, sizeof *widths);
    for (size_t line = 0; line <= from->rows; line++) {
        for (size_t i = 0; i < shown.count; i++) {
            size_t width = text_width(text_on_line(from, shown.at[i], line));
            widths[i] = width > widths[i] ? width : widths[i];
        }
    }
    for (size_t line = 0; line <= from->rows; line++) {
        int owed = 0; // spaces are written only before text, so that no line ends in them
        for (size_t i = 0; i < shown.count; i++) {
            const char *text = text_on_line(from, shown.at[i], line);
            int padding = (int)(widths[i] - text_width(text));
            owed += 2 + (shown.at[i]->has_numbers ? padding : 0);
            if (*text) {
                fprintf(out, "%*s%s", owed, "", plain_text(from->memory, text));
            }
            owed = (*text ? 0 : owed) + (shown.at[i]->has_numbers ? 0 : padding);
        }
        putc('\n', out);
    }
}
