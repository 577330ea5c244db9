#include "harness/report/report.h"

#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/inventory.h"
#include "harness/report/folder.h"
#include "harness/report/output/escape.h"
#include "harness/report/output/gnuplot.h"
#include "harness/report/page.h"
#include "support/flags.h"

#include <locale.h>

static void write_table_files(report_folder *folder, const table *one) {
    static const struct {
        const char *ending;
        void (*write)(FILE *, const table *);
    } formats[] = {
        {"csv", table_write_csv}, {"md", table_write_markdown}, {"tex", table_write_latex}};
    for (size_t i = 0; one->rows && i < sizeof formats / sizeof *formats; i++) {
        FILE *out = report_file_begin(folder);
        formats[i].write(out, one);
        report_file_finish(folder, out,
                           pool_text(folder->memory, "tables/%s.%s", one->name, formats[i].ending));
    }
}

static void write_tables(report_folder *folder, const report_document *from) {
    FILE *out = report_file_begin(folder);
    table_write_csv(out, list_records(from->stored));
    report_file_finish(folder, out, "results.csv");
    const table *general[] = {from->winners,  from->machines, from->builds,
                              from->failures, from->warnings, NULL};
    for (size_t i = 0; general[i]; i++) {
        write_table_files(folder, general[i]);
    }
    for (size_t s = 0; s < from->sections.count; s++) {
        for (size_t i = 0; i < from->sections.at[s].tables.count; i++) {
            write_table_files(folder, from->sections.at[s].tables.at[i]);
        }
    }
}

static void write_plot_files(report_folder *folder, const plot *one) {
    static const char *const drawn[] = {"svg", "pdf", "png"};
    FILE *out = report_file_begin(folder);
    plot_write_data(out, one);
    report_file_finish(folder, out, pool_text(folder->memory, "plots/%s.dat", one->name));
    out = report_file_begin(folder);
    plot_write_script(out, one);
    report_file_finish(folder, out, pool_text(folder->memory, "plots/%s.gp", one->name));
    for (size_t i = 0; i < sizeof drawn / sizeof *drawn; i++) {
        report_file_expect(folder, pool_text(folder->memory, "plots/%s.%s", one->name, drawn[i]));
    }
}

static void write_plots(report_folder *folder, const report_document *from) {
    pool *memory = from->memory;
    text_list names = {0};
    for (size_t s = 0; s < from->sections.count; s++) {
        for (size_t i = 0; i < from->sections.at[s].plots.count; i++) {
            write_plot_files(folder, from->sections.at[s].plots.at[i]);
            APPEND(memory, names, from->sections.at[s].plots.at[i]->name);
        }
    }
    const char *trouble =
        folder->failed ? NULL
                       : gnuplot_draw(memory, pool_text(memory, "%s/plots", folder->path), names);
    if (trouble) {
        APPEND(memory, from->stored->notices, trouble);
    }
}

static void print_sentences(pool *memory, text_list sentences) {
    for (size_t i = 0; i < sentences.count; i++) {
        printf("  %s\n", plain_text(memory, sentences.at[i]));
    }
}

static void print_summary(const report_document *from, const char *out) {
    enum { MOST_OF_A_STUDY = 6 };
    size_t shown = 0;
    pool *memory = from->memory;
    for (size_t s = 0; s < from->sections.count; s++) {
        table *winners = table_new(memory, "", "", NULL);
        const section *one = &from->sections.at[s];
        printf("%s\n", plain_text(memory, one->of->name));
        if (one->joins_studies) {
            print_sentences(memory, one->findings);
        } else {
            list_winners(one, winners, MOST_OF_A_STUDY);
        }
        shown += winners->rows;
        if (winners->rows) {
            winners->columns.at[0].filled = false; // the study, which is the heading here
            table_write_terminal(stdout, winners);
        }
        print_sentences(memory, one->setbacks);
        putchar('\n');
    }
    fflush(stdout);
    for (size_t i = 0; i < from->stored->notices.count; i++) {
        fprintf(stderr, "%s\n", plain_text(memory, from->stored->notices.at[i]));
    }
    printf("Ranges are 95%% intervals.%s\n",
           from->winners->rows > shown ? " More problems are in tables/winners.csv." : "");
    if (from->warnings->rows) {
        printf("The report lists %s.\n", counted(memory, (double)from->warnings->rows, "warning"));
    }
    printf("Report: %s/report.html\n", out);
}

static bool write_report(results *stored, const char *out, bool all_plots, failure *error) {
    report_folder folder;
    if (!report_folder_open(&folder, &stored->memory, out, error)) {
        return false;
    }
    report_document composed = document_compose(stored, all_plots);
    write_tables(&folder, &composed);
    write_plots(&folder, &composed);
    FILE *page = report_file_begin(&folder);
    page_write(page, &composed, out);
    report_file_finish(&folder, page, "report.html");
    if (!report_folder_close(&folder)) {
        return false;
    }
    print_summary(&composed, out);
    return true;
}

static bool read_and_write(const char *const *folders, size_t count, const char *out,
                           bool all_plots, failure *error) {
    // The files must not depend on the locale of a program that links this library.
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    locale_t callers = uselocale(plain);
    results stored = {0};
    bool ok = results_read(&stored, folders, count, error);
    if (ok && !out) {
        out = stored.folders.count == 1 ? stored.folders.at[0] : "results/joined";
    }
    ok = ok && write_report(&stored, out, all_plots, error);
    results_free(&stored);
    uselocale(callers);
    freelocale(plain);
    return ok;
}

bool report_write(const char *const *folders, size_t count, const char *out, failure *error) {
    return read_and_write(folders, count, out, false, error);
}

bool command_report(int argc, char **argv, failure *error) {
    const char *out = NULL;
    bool all_plots = false;
    const flag flags[] = {{"--out", .value = &out}, {"--all-plots", .on = &all_plots}, {0}};
    string_list folders = {0};
    bool ok = flags_parse_many(argc, argv, flags, &folders, error);
    if (ok && folders.count == 0) {
        ok = refuse(error, "report needs a folder of results; see dembench report --help");
    } else if (ok) {
        ok = read_and_write(string_list_view(&folders), (size_t)folders.count, out, all_plots,
                            error);
    }
    string_list_free(&folders);
    return ok;
}
