// Sorts records into studies, and works out what each study varies.

#include "harness/report/data/axes.h"
#include "harness/report/data/selection.h"

#include <string.h>

static void sort_into_studies(results *stored) {
    pool *memory = &stored->memory;
    json_t *places = json_object();
    for (size_t i = 0; i < stored->all.count; i++) {
        record *one = stored->all.at[i];
        const char *name = json_get_text(one->json, "study", "");
        long place = json_get_integer(places, name, (long)stored->studies.count);
        if (place == (long)stored->studies.count) {
            json_object_set_new(places, name, json_integer(place));
            axis *axes = pool_take(memory, stored->axes.count, sizeof *axes);
            memcpy(axes, stored->axes.at, stored->axes.count * sizeof *axes);
            APPEND(memory, stored->studies,
                   (study){name, memory, axes, .axis_count = stored->axes.count});
        }
        APPEND(memory, stored->studies.at[place].all, one);
    }
    json_decref(places);
}

// An option belongs to the problem if each of its values gives a scene of its own.
static void find_scene_options(study *of) {
    group_list scenes = group_by(of, of->all, axes_plus(of, NULL, AXIS_SCENE_VERSION));
    for (size_t i = FIRST_OPTION_AXIS; i < of->axis_count; i++) {
        bool changes_scene = level_count(of, of->all, i) > 1;
        for (size_t s = 0; changes_scene && s < scenes.count; s++) {
            changes_scene = scenes.at[s].at[0]->levels[AXIS_SCENE_VERSION] == 0 ||
                            level_count(of, scenes.at[s], i) < 2;
        }
        if (changes_scene) {
            of->axes[i].role = ROLE_PROBLEM;
        }
    }
}

static void clear_axis(selection records, size_t index) {
    for (size_t i = 0; i < records.count; i++) {
        records.at[i]->levels[index] = 0;
    }
}

// A hash is worth an axis only among records that should share it, and do not.
static bool keep_where_it_differs(study *of, axis_set alike, size_t index) {
    group_list groups = group_by(of, of->all, axes_minus(of, alike, index));
    bool kept = false;
    for (size_t g = 0; g < groups.count; g++) {
        if (level_count(of, groups.at[g], index) > 1) {
            kept = true;
        } else {
            clear_axis(groups.at[g], index);
        }
    }
    return kept;
}

static bool differs_within(const study *of, axis_set alike, size_t index) {
    group_list groups = group_by(of, of->all, alike);
    for (size_t g = 0; g < groups.count; g++) {
        if (level_count(of, groups.at[g], index) > 1) {
            return true;
        }
    }
    return false;
}

static bool has_default_law(const study *of, const record *one) {
    const char *law = level_at(of, one, AXIS_LAW).text;
    const char *shape = level_at(of, one, AXIS_SHAPE).text;
    bool faceted = strcmp(shape, "polyhedron") == 0 || strcmp(shape, "polygon") == 0;
    const char *usual = faceted                      ? "overlap-volume"
                        : strcmp(shape, "mesh") == 0 ? "spring-dashpot"
                                                     : "hertz-mindlin";
    return !*law || strcmp(law, usual) == 0;
}

// Default laws go without saying. Where there are others, an older record, which names no law, has
// that of any with the same scene.
static void place_laws(study *of) {
    bool worth_naming = false;
    for (size_t i = 0; i < of->all.count; i++) {
        worth_naming |= strcmp(level_at(of, of->all.at[i], AXIS_MEASURE).text, "law") == 0 ||
                        !has_default_law(of, of->all.at[i]);
    }
    if (!worth_naming) {
        clear_axis(of->all, AXIS_LAW);
        return;
    }
    axis_set same = axes_plus(of, axes_plus(of, NULL, AXIS_SCENE_VERSION), AXIS_MEASURE);
    group_list scenes = group_by(of, of->all, same);
    for (size_t s = 0; s < scenes.count; s++) {
        group_list laws = group_by(of, scenes.at[s], axes_plus(of, NULL, AXIS_LAW));
        selection unnamed = laws.at[0];
        if (laws.count == 2 && unnamed.at[0]->levels[AXIS_LAW] == 0) {
            for (size_t i = 0; i < unnamed.count; i++) {
                unnamed.at[i]->levels[AXIS_LAW] = laws.at[1].at[0]->levels[AXIS_LAW];
            }
        }
    }
}

static void notice(results *stored, const study *of, const char *what) {
    APPEND(of->memory, stored->notices, pool_text(of->memory, "“%s” %s", of->name, what));
}

static void separate_versions(results *stored, study *of) {
    if (keep_where_it_differs(of, axes_with_role(of, ROLE_PROBLEM | ROLE_SIZE),
                              AXIS_SCENE_VERSION)) {
        notice(stored, of,
               "holds different scenes under one name. They are labelled by their hashes, and no "
               "speedup or ranking mixes them.");
    }

    axis_set hashes = axes_plus(of, axes_plus(of, NULL, AXIS_FOLDER), AXIS_BINARY);
    axis_set driver = axes_with_role(of, ROLE_VARIANT | ROLE_PLATFORM | ROLE_MACHINE);
    driver =
        axes_without(of, axes_plus(of, axes_plus(of, driver, AXIS_MEASURE), AXIS_SHAPE), hashes);
    driver = axes_plus(of, driver, AXIS_LAW);
    bool rebuilt = differs_within(of, driver, AXIS_BINARY);
    if (keep_where_it_differs(of, axes_plus(of, driver, AXIS_FOLDER), AXIS_BINARY)) {
        notice(stored, of,
               "holds results of a driver that changed within one folder. They are labelled by "
               "its hashes.");
    }

    bool repeated = differs_within(of, axes_except(of, hashes), AXIS_FOLDER);
    if ((rebuilt || repeated) && level_count(of, of->all, AXIS_FOLDER) > 1) {
        notice(stored, of,
               rebuilt ? "was measured with different binaries. Results are labelled by folder."
                       : "was measured more than once. Results are labelled by folder.");
    } else {
        clear_axis(of->all, AXIS_FOLDER);
    }
}

// Whether one rank was measured both with MPI and without.
static bool mpi_is_compared(const study *of, selection asked) {
    bool seen[2] = {false, false};
    for (size_t r = 0; r < asked.count; r++) {
        if (!asked.at[r]->peer && level_at(of, asked.at[r], AXIS_RANKS).number == 1) {
            seen[asked.at[r]->levels[AXIS_DECOMPOSITION] != 0] = true;
        }
    }
    return seen[0] && seen[1];
}

// A case is named by the variants that the study varies, or else by the one that it measures.
static axis_set method_axes(const study *of, selection asked) {
    axis_set method = axes_with_role(of, 0);
    // A law's time is not that of the default variants which made its frames.
    axis_set problem = axes_with_role(of, ROLE_PROBLEM);
    bool only_laws = level_count(of, asked, AXIS_MEASURE) == 1 &&
                     strcmp(level_at(of, asked.at[0], AXIS_MEASURE).text, "law") == 0;
    for (size_t i = 0; i < FIRST_OPTION_AXIS; i++) {
        if (of->axes[i].role != ROLE_VARIANT) {
            continue;
        }
        bool measured = false;
        for (size_t r = 0; r < asked.count; r++) {
            measured |= strcmp(level_at(of, asked.at[r], AXIS_MEASURE).text, of->axes[i].key) == 0;
        }
        bool varied =
            level_count(of, asked, i) > 1 && (!only_laws || differs_within(of, problem, i));
        if (measured || varied || (i == AXIS_DECOMPOSITION && mpi_is_compared(of, asked))) {
            method = axes_plus(of, method, i);
        }
    }
    return axes_empty(of, method) ? axes_plus(of, method, AXIS_BACKEND) : method;
}

void results_arrange(results *stored) {
    axes_find(stored);
    sort_into_studies(stored);
    for (size_t s = 0; s < stored->studies.count; s++) {
        study *of = &stored->studies.at[s];
        place_laws(of);
        find_scene_options(of);
        separate_versions(stored, of);
        selection asked = {0};
        for (size_t i = 0; i < of->all.count; i++) {
            record *one = of->all.at[i];
            if (!one->baseline) {
                APPEND(of->memory, asked, one);
            }
            if (!one->baseline && one->ok) {
                APPEND(of->memory, of->timed, one);
            }
        }
        of->varying = axes_varying(of, asked);
        of->method = method_axes(of, asked);
    }
}
