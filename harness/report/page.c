#include "harness/report/page.h"

#include "harness/report/output/escape.h"
#include "harness/report/output/templates.h"
#include "harness/report/profile_links.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>

// As an image, a picture keeps its ids and styles to itself, and can run no script.
static bool write_picture(FILE *out, const char *path, const char *description) {
    failure ignored;
    char *svg = file_read(path, NULL, &ignored);
    if (!svg) {
        return false;
    }
    MARKUP(out, "<figure><div class=picture><img alt=\"%\" src=\"data:image/svg+xml,", description);
    for (const char *at = svg; *at; at++) {
        if (strchr("%#\"&<>", *at) || (unsigned char)*at < ' ' || (unsigned char)*at > '~') {
            fprintf(out, "%%%02X", (unsigned char)*at);
        } else {
            putc(*at, out);
        }
    }
    fputs("\"></div>\n", out);
    free(svg);
    return true;
}

static void write_links(FILE *out, pool *memory, const char *folder, const char *stem,
                        const char *const (*formats)[2]) {
    fputs("<span class=files>", out);
    for (; (*formats)[0]; formats++) {
        if (file_exists(pool_text(memory, "%s/%s.%s", folder, stem, (*formats)[0]))) {
            MARKUP(out, " <a href=\"%.%\">%</a>", stem, (*formats)[0], (*formats)[1]);
        }
    }
    fputs("</span>", out);
}

static void write_plot(FILE *out, const plot *one, const char *folder) {
    static const char *const formats[][2] = {{"svg", "SVG"},   {"pdf", "PDF"},  {"png", "PNG"},
                                             {"gp", "script"}, {"dat", "data"}, {0}};
    const char *stem = pool_text(one->memory, "plots/%s", one->name);
    if (!write_picture(out, pool_text(one->memory, "%s/%s.svg", folder, stem),
                       pool_join(one->memory, one->title, ". ", one->subtitle))) {
        return;
    }
    MARKUP(out, "<figcaption>% ", one->caption ? one->caption : "");
    write_links(out, one->memory, folder, stem, formats);
    fputs("</figcaption></figure>\n", out);
}

// A browser lays out a folded table only when it is opened, which keeps a large report quick.
static void write_table(FILE *out, const table *one, const char *folder, size_t most_unfolded) {
    static const char *const formats[][2] = {
        {"csv", "CSV"}, {"md", "Markdown"}, {"tex", "LaTeX"}, {0}};
    if (!one->rows) {
        return;
    }
    fputs(one->rows <= most_unfolded ? "<details open>" : "<details>", out);
    MARKUP(out, "<summary>% <small>%</small></summary><p class=caption>% ", one->title,
           counted(one->memory, (double)one->rows, "row"), one->caption ? one->caption : "");
    write_links(out, one->memory, folder, pool_text(one->memory, "tables/%s", one->name), formats);
    fputs("<div class=scroll>", out);
    table_write_html(out, one);
    fputs("</div></details>\n", out);
}

static void write_header(FILE *out, const report_document *from) {
    pool *memory = from->memory;
    MARKUP(out,
           "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n"
           "<meta name=viewport content=\"width=device-width, initial-scale=1\">\n"
           "<title>% · dembench</title>\n",
           from->title);
    fprintf(out, "<style>\n%s</style>\n", embedded_text(report_templates, "page_style"));
    const char *machines = counted(memory, (double)from->machines->rows, "machine");
    if (from->machines->rows == 1) {
        const record *one = from->stored->all.at[0];
        machines = pool_join(memory, one->machine, ", ",
                             json_get_text(json_object_get(one->json, "machine"), "cpu", ""));
    }
    MARKUP(out, "<header><p class=kicker>dembench report<h1>%</h1><p>% on %<nav>", from->title,
           counted(memory, (double)from->stored->all.count, "case"), machines);
    fputs("<a href=#findings>Findings</a> ", out);
    for (size_t s = 0; s < from->sections.count; s++) {
        MARKUP(out, "<a href=\"#study-%\">%</a> ", from->sections.at[s].name,
               from->sections.at[s].of->name);
    }
    fputs("<a href=#scenes>Scenes</a> <a href=#machines>Machines</a> "
          "<a href=#problems>Warnings and failures</a></nav></header>\n<main>\n",
          out);
}

static void write_findings(FILE *out, const report_document *from, const char *folder) {
    fputs("<section id=findings><h2>Findings</h2>\n<p class=caption>Times are medians over fresh "
          "processes. Ranges are 95% intervals.\n",
          out);
    for (size_t i = 0; i < from->stored->notices.count; i++) {
        MARKUP(out, "<p class=notice>%\n", plain_text(from->memory, from->stored->notices.at[i]));
    }
    if (from->warnings->rows) {
        MARKUP(out, "<p class=notice>The records carry <a href=#problems>%</a>.\n",
               counted(from->memory, (double)from->warnings->rows, "warning"));
    }
    for (size_t s = 0; s < from->sections.count; s++) {
        const section *one = &from->sections.at[s];
        MARKUP(out, "<div class=finding><h3><a href=\"#study-%\">%</a></h3><ul>\n", one->name,
               one->of->name);
        for (size_t i = 0; i < one->findings.count; i++) {
            MARKUP(out, "<li>%\n", one->findings.at[i]);
        }
        for (size_t i = 0; i < one->setbacks.count; i++) {
            MARKUP(out, "<li><a class=setback href=#problems>%</a>\n", one->setbacks.at[i]);
        }
        fputs("</ul></div>\n", out);
    }
    write_table(out, from->winners, folder, 0);
    fputs("</section>\n", out);
}

static void write_section(FILE *out, const section *one, const char *folder) {
    enum { MOST_UNFOLDED = 14 };
    MARKUP(out, "<section id=\"study-%\"><h2>%</h2>\n", one->name, one->of->name);
    const json_t *last = one->of->all.at[one->of->all.count - 1]->json;
    const char *note = json_get_text(last, "note", NULL);
    if (note && !one->joins_studies) {
        MARKUP(out, "<p class=note>%\n", note);
    }
    fputs("<div class=figures>\n", out);
    for (size_t i = 0; i < one->plots.count; i++) {
        write_plot(out, one->plots.at[i], folder);
    }
    fputs("</div>\n", out);
    if (one->plots_left_out) {
        MARKUP(out,
               "<p class=caption>Left out: %. The tables hold their numbers, and <code>dembench "
               "report --all-plots</code> draws them.\n",
               counted(one->memory, (double)one->plots_left_out, "more plot"));
    }
    for (size_t i = 0; i < one->tables.count; i++) {
        write_table(out, one->tables.at[i], folder, i < 2 ? MOST_UNFOLDED : 0);
    }
    write_profile_links(out, one->of, folder);
    fputs("</section>\n", out);
}

// One picture for each scene and shape: that of the fewest grains, in which they can be seen.
static void write_scenes(FILE *out, const report_document *from) {
    results *stored = from->stored;
    study all = {"", from->memory, stored->axes.at, stored->axes.count, .all = stored->all};
    axis_set named = axes_plus(&all, axes_plus(&all, NULL, AXIS_SCENE), AXIS_SHAPE);
    axis_set sized = axes_plus(&all, named, AXIS_GRAINS);
    group_list scenes = group_by(&all, all.all, named);
    const char *unpictured = "";
    fputs("<section id=scenes><h2>Scenes</h2><div class=\"figures scenes\">\n", out);
    for (size_t s = 0; s < scenes.count; s++) {
        group_list sizes = group_by(&all, scenes.at[s], sized);
        bool shown = false;
        for (size_t g = 0; !shown && g < sizes.count; g++) {
            for (size_t i = 0; !shown && i < sizes.at[g].count; i++) {
                const record *one = sizes.at[g].at[i];
                const char *hash = json_get_text(one->json, "scene_hash", "/");
                const char *path = pool_text(from->memory, "%s/scenes/%s.svg", one->folder, hash);
                if (strchr(hash, '/') || !file_exists(path)) {
                    continue;
                }
                const char *label = axes_text(&all, sizes.at[g], sized);
                shown = write_picture(out, path, label);
                if (shown) {
                    MARKUP(out, "<figcaption>%</figcaption></figure>\n", label);
                }
            }
        }
        if (!shown) {
            unpictured =
                pool_join(from->memory, unpictured, "; ", axes_text(&all, scenes.at[s], named));
        }
    }
    fputs("</div>\n", out);
    if (*unpictured) {
        MARKUP(out, "<p class=caption>No picture was stored of: %.\n", unpictured);
    }
    fputs("</section>\n", out);
}

void page_write(FILE *out, const report_document *from, const char *folder) {
    enum { MOST_UNFOLDED = 200 };
    write_header(out, from);
    write_findings(out, from, folder);
    for (size_t s = 0; s < from->sections.count; s++) {
        write_section(out, &from->sections.at[s], folder);
    }
    write_scenes(out, from);
    fputs("<section id=machines><h2>Machines</h2>\n", out);
    write_table(out, from->machines, folder, MOST_UNFOLDED);
    write_table(out, from->builds, folder, MOST_UNFOLDED);
    fputs("</section>\n<section id=problems><h2>Warnings and failures</h2>\n", out);
    write_table(out, from->failures, folder, MOST_UNFOLDED);
    write_table(out, from->warnings, folder, MOST_UNFOLDED);
    if (!from->failures->rows && !from->warnings->rows) {
        fputs("<p>Every case has a time, and none has a warning.\n", out);
    }
    fprintf(
        out,
        "</section>\n</main>\n<footer>Written by dembench %s.</footer>\n<script>\n%s</script>\n",
        DEMBENCH_VERSION, embedded_text(report_templates, "page_script"));
}
