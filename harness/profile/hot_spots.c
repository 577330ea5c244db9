#include "harness/profile/hot_spots.h"

#include "harness/report/output/escape.h"
#include "support/files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { LONGEST_SOURCE = 160 };

// With Wilson's 95% interval, which takes the samples to be independent.
static estimate share_of(const sample_sums *sums, long samples) {
    const double z = 1.96;
    double n = (double)sums->root.samples;
    double share = (double)samples / n;
    double centre = (share + z * z / (2 * n)) / (1 + z * z / n);
    double half = z * sqrt(share * (1 - share) / n + z * z / (4 * n * n)) / (1 + z * z / n);
    return (estimate){share, fmax(centre - half, 0), fmin(centre + half, 1)};
}

// NULL if no sample fell into a function that was inlined in this one.
static const sampled_part *hottest_inlined(const sample_sums *sums, const sampled_function *host) {
    for (size_t i = 0; i < sums->inlined.count; i++) {
        if (sums->inlined.at[i]->host == host) {
            return sums->inlined.at[i];
        }
    }
    return NULL;
}

static void end_row(FILE *out, const char *const *texts) {
    for (; *texts; texts++) {
        putc(',', out);
        write_csv(out, *texts);
    }
    putc('\n', out);
}

void write_functions_csv(FILE *out, const sample_sums *sums) {
    fputs("function,share,share_low,share_high,samples,total_share,hottest_inlined,file,module\n",
          out);
    for (size_t i = 0; i < sums->functions.count && sums->functions.at[i]->samples; i++) {
        const sampled_function *f = sums->functions.at[i];
        const sampled_part *within = hottest_inlined(sums, f);
        estimate share = share_of(sums, f->samples);
        write_csv(out, f->name);
        fprintf(out, ",%.4f,%.4f,%.4f,%ld,%.4f", share.value, share.low, share.high, f->samples,
                share_of(sums, f->total_samples).value);
        end_row(out, (const char *[]){within ? within->function->name : "", short_path(f->file),
                                      basename(f->module), NULL});
    }
}

void write_inlined_csv(FILE *out, const sample_sums *sums) {
    fputs("function,share,samples,inlined_in,file\n", out);
    for (size_t i = 0; i < sums->inlined.count; i++) {
        const sampled_part *part = sums->inlined.at[i];
        write_csv(out, part->function->name);
        fprintf(out, ",%.4f,%ld", share_of(sums, part->samples).value, part->samples);
        end_row(out, (const char *[]){part->host->name, short_path(part->file), NULL});
    }
}

void write_lines_csv(FILE *out, const sample_sums *sums) {
    fputs("file,line,share,samples,function\n", out);
    for (size_t i = 0; i < sums->lines.count; i++) {
        const sampled_part *part = sums->lines.at[i];
        write_csv(out, short_path(part->file));
        fprintf(out, ",%ld,%.4f,%ld", part->line, share_of(sums, part->samples).value,
                part->samples);
        end_row(out, (const char *[]){part->function->name, NULL});
    }
}

static size_t count_hot(const sample_sums *sums, size_t most) {
    size_t count = 0;
    while (count < most && count < sums->functions.count && sums->functions.at[count]->samples) {
        count++;
    }
    return count;
}

table *hot_functions(const sample_sums *sums, size_t most) {
    table *made = table_new(sums->memory, "", "", NULL);
    for (size_t i = 0, count = count_hot(sums, most); i < count; i++) {
        const sampled_function *f = sums->functions.at[i];
        table_row(made);
        table_estimate(made, "Share", UNIT_SHARE, share_of(sums, f->samples));
        table_number(made, "With callees", UNIT_SHARE, share_of(sums, f->total_samples).value);
        table_text(made, "Function", f->name);
        table_text(made, "File", short_path(*f->file ? f->file : f->module));
        const sampled_part *within = hottest_inlined(sums, f);
        if (within) {
            table_text(made, "Hottest inlined",
                       pool_join(sums->memory, within->function->name, " ",
                                 value_in(sums->memory, share_of(sums, within->samples).value,
                                          UNIT_SHARE)));
        }
    }
    return made;
}

table *hot_inlined(const sample_sums *sums, size_t most) {
    table *made = table_new(sums->memory, "", "", NULL);
    for (size_t i = 0; i < most && i < sums->inlined.count; i++) {
        const sampled_part *part = sums->inlined.at[i];
        table_row(made);
        table_estimate(made, "Share", UNIT_SHARE, share_of(sums, part->samples));
        table_text(made, "Function", part->function->name);
        table_text(made, "File", short_path(part->file));
        table_text(made, "Inlined in", part->host->name);
    }
    return made;
}

json_t *hot_functions_json(const sample_sums *sums, size_t most) {
    json_t *list = json_array();
    for (size_t i = 0, count = count_hot(sums, most); i < count; i++) {
        const sampled_function *f = sums->functions.at[i];
        json_array_append_new(list, json_pack("{ss sf}", "function", f->name, "share",
                                              share_of(sums, f->samples).value));
    }
    return list;
}

// A file that was edited after the build may have other text on that line.
static bool is_as_built(const sampled_part *part) {
    struct stat source;
    struct stat binary;
    return stat(part->file, &source) == 0 && S_ISREG(source.st_mode) &&
           stat(part->function->module, &binary) == 0 && source.st_mtime <= binary.st_mtime;
}

static const char *source_of(pool *memory, const sampled_part *part) {
    char *text = is_as_built(part) ? file_read(part->file, NULL, &(failure){0}) : NULL;
    const char *at = text ? text : "";
    for (long number = 1; *at && number < part->line; at++) {
        number += *at == '\n';
    }
    at += strspn(at, " \t");
    size_t length = strcspn(at, "\r\n");
    const char *source =
        pool_text(memory, "%.*s", length < LONGEST_SOURCE ? (int)length : LONGEST_SOURCE, at);
    free(text);
    return plain_text(memory, source);
}

table *hot_lines(const sample_sums *sums, size_t most) {
    table *made = table_new(sums->memory, "", "", NULL);
    for (size_t i = 0; i < most && i < sums->lines.count; i++) {
        const sampled_part *part = sums->lines.at[i];
        table_row(made);
        table_number(made, "Share", UNIT_SHARE, share_of(sums, part->samples).value);
        table_text(made, "Line",
                   pool_text(sums->memory, "%s:%ld", short_path(part->file), part->line));
        table_text(made, "Function", part->function->name);
        table_text(made, "Source", source_of(sums->memory, part));
    }
    return made;
}
