#include "harness/profile/page.h"

#include "harness/profile/hot_spots.h"
#include "harness/profile/pictures.h"
#include "harness/report/output/escape.h"
#include "harness/report/output/templates.h"

#include <math.h>

enum { MOST_ROWS = 15 };

extern const embedded_file profile_templates[];

const char *profile_time_text(pool *memory, const json_t *record) {
    const json_t *time = json_object_get(record, "seconds_per_step");
    estimate step = {json_get_number(time, "median", NAN), json_get_number(time, "low", NAN),
                     json_get_number(time, "high", NAN)};
    return pool_text(memory, "It takes %s a step, in processes that were not sampled%s.",
                     estimate_in(memory, step, UNIT_SECONDS),
                     json_get_flag(record, "verified") ? "" : " and not verified");
}

const char *profile_samples_text(pool *memory, const json_t *record) {
    const json_t *profile = json_object_get(record, "profile");
    const char *reason = json_get_text(profile, "reason", NULL);
    if (reason) {
        return pool_text(memory, "There are no hot spots: %s.", reason);
    }
    double lost = json_get_number(profile, "lost_samples", 0);
    return pool_text(memory, "%s on %s, from %s of %s.%s",
                     counted(memory, json_get_number(profile, "samples", 0), "sample"),
                     json_get_text(profile, "event", ""),
                     counted(memory, json_get_number(profile, "steps", 0), "step"),
                     counted(memory, json_get_number(record, "threads", 1), "thread"),
                     lost > 0 ? pool_text(memory, " %.0f more were lost.", lost) : "");
}

static void write_header(FILE *out, const profile_contents *from) {
    MARKUP(out,
           "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n"
           "<meta name=viewport content=\"width=device-width, initial-scale=1\">\n"
           "<title>% · dembench profile</title>\n",
           from->title);
    fprintf(out, "<style>\n%s%s</style>\n", embedded_text(report_templates, "page_style"),
            embedded_text(profile_templates, "profile_style"));
    MARKUP(out, "<header><p class=kicker>dembench profile<h1>%</h1><p>%<nav>", from->title,
           json_get_text(json_object_get(from->record, "machine"), "cpu", ""));
    fputs("<a href=#findings>Findings</a> ", out);
    if (from->sums.root.samples) {
        fputs("<a href=#functions>Hot functions</a> <a href=#inlined>Inlined functions</a> <a "
              "href=#lines>Hot lines</a> <a href=#flame>Flame graph</a> ",
              out);
    }
    fputs("<a href=#timeline>Timeline</a></nav></header>\n<main>\n", out);
}

static void write_table(FILE *out, const table *one) {
    fputs("<div class=wide>", out);
    table_write_html(out, one);
    fputs("</div>\n", out);
}

static void write_stages(FILE *out, pool *memory, const json_t *record) {
    json_t *stages = json_object_get(record, "stages");
    const char *name = NULL;
    json_t *seconds = NULL;
    double step = 0;
    json_object_foreach(stages, name, seconds) {
        step += json_number_value(seconds);
    }
    table *made = table_new(memory, "", "", NULL);
    json_object_foreach(stages, name, seconds) {
        table_row(made);
        table_text(made, "Stage", name);
        table_number(made, "Time per step", UNIT_SECONDS, json_number_value(seconds));
        table_number(made, "Share", UNIT_SHARE, json_number_value(seconds) / step);
    }
    if (made->rows) {
        write_table(out, made);
    }
}

static void write_findings(FILE *out, const profile_contents *from) {
    pool *memory = from->sums.memory;
    MARKUP(out, "<section id=findings><h2>Findings</h2>\n<p>%\n<p class=note>%\n",
           profile_time_text(memory, from->record), from->diagnosis);
    MARKUP(out, from->sums.root.samples ? "<p>%\n" : "<p class=notice>%\n",
           profile_samples_text(memory, from->record));
    const json_t *warnings = json_object_get(from->record, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        MARKUP(out, "<p class=notice>%\n", json_string_value(json_array_get(warnings, i)));
    }
    write_stages(out, memory, from->record);
    fputs("</section>\n", out);
}

static void write_samples(FILE *out, const sample_sums *sums) {
    fputs("<section id=functions><h2>Hot functions</h2><p class=caption>A share is of all threads' "
          "samples, with its 95% interval, and includes what was inlined in the function. All are "
          "in <a href=hotspots.csv>hotspots.csv</a>.\n",
          out);
    write_table(out, hot_functions(sums, MOST_ROWS));
    fputs("</section>\n<section id=inlined><h2>Hot inlined functions</h2><p class=caption>Parts of "
          "the shares above. Vector arithmetic and intrinsics count towards the function that uses "
          "them. All are in <a href=inlined.csv>inlined.csv</a>.\n",
          out);
    write_table(out, hot_inlined(sums, MOST_ROWS));
    fputs("</section>\n<section id=lines><h2>Hot lines</h2><p class=caption>The wait for a slow "
          "instruction is often charged to the next one. Code that was compiled without debug "
          "information has no lines. All are in <a href=lines.csv>lines.csv</a>.\n",
          out);
    write_table(out, hot_lines(sums, MOST_ROWS));
    fputs("</section>\n<section id=flame><h2>Flame graph</h2><p class=caption>Each function stands "
          "on its caller, and is as wide as its share. Blue ones are inlined. Click one to zoom "
          "in, and the lowest to zoom out. It is also in <a href=flame.svg>flame.svg</a>.\n"
          "<p><label>Find a function <input type=search></label> <output></output></p>\n",
          out);
    write_flame_graph(out, sums, "");
    fputs("</section>\n", out);
}

void profile_page_write(FILE *out, const profile_contents *from) {
    write_header(out, from);
    write_findings(out, from);
    if (from->sums.root.samples) {
        write_samples(out, &from->sums);
    }
    fputs("<section id=timeline><h2>Timeline</h2>\n", out);
    if (from->trace) {
        fputs("<p class=caption>Whole steps with this case's variants, from a process that was "
              "not sampled. To zoom and measure, open <a href=trace.json>trace.json</a> in "
              "Perfetto.\n",
              out);
        write_timeline(out, from->sums.memory, from->trace);
    } else {
        MARKUP(out, "<p class=notice>There is none: %.\n", from->why_untraced);
    }
    fprintf(
        out,
        "</section>\n</main>\n<footer>Written by dembench %s.</footer>\n<script>\n%s%s</script>\n",
        DEMBENCH_VERSION, embedded_text(report_templates, "page_script"),
        embedded_text(profile_templates, "profile_script"));
}
