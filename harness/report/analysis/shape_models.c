#include "harness/report/analysis/shape_models.h"

#include "harness/report/analysis/model_trials.h"
#include "harness/report/analysis/quantities.h"

#include <math.h>
#include <string.h>

// The models of one grain in one scene, timed under like conditions.
typedef struct {
    section *into;
    const char *scene;
    const char *setting; // the scene, and what tells this comparison from the others
    trial_list trials;
} comparison;

const study *study_of_shape_models(results *stored) {
    study *of = pool_take(&stored->memory, 1, sizeof *of);
    *of = (study){"Which shape?", &stored->memory, stored->axes.at, stored->axes.count};
    for (size_t i = 0; i < stored->all.count; i++) {
        record *one = stored->all.at[i];
        if (one->ok && !one->baseline && !one->peer && isfinite(model_number(one, "shape_error"))) {
            APPEND(of->memory, of->all, one);
        }
    }
    if (trials_of(of, of->all, (selection){0}).count < 2) {
        return NULL;
    }
    of->timed = of->all;
    of->varying = axes_varying(of, of->all);
    of->method = axes_plus(of, NULL, AXIS_BACKEND);
    return of;
}

static const char *modulus_text(pool *memory, const record *one) {
    double young = model_number(one, "young");
    return isnan(young)   ? "rigid"
           : young >= 1e9 ? pool_text(memory, "%.3g GPa", young / 1e9)
                          : pool_text(memory, "%.3g MPa", young / 1e6);
}

static double half_width(estimate of) {
    return (of.high - of.low) / 2;
}

static const char *angle_text(pool *memory, estimate angle) {
    return estimate_has_interval(angle)
               ? pool_text(memory, "%.1f° ± %.1f°", angle.value, half_width(angle))
               : pool_text(memory, "%.1f°", angle.value);
}

// Also if either has no interval.
static bool angles_tied(estimate a, estimate b) {
    return !(fabs(a.value - b.value) > hypot(half_width(a), half_width(b)));
}

// "cost at 50 GPa", with every modulus that the trials have.
static const char *moduli_of(const comparison *c, bool of_angles) {
    pool *memory = c->into->memory;
    const char *moduli = "";
    json_t *seen = json_object();
    for (const model_trial *t = c->trials.at; t < c->trials.at + c->trials.count; t++) {
        const record *one = !of_angles ? t->timed : t->runs.count ? t->runs.at[0] : NULL;
        if (one && !json_object_get(seen, modulus_text(memory, one))) {
            json_object_set_new(seen, modulus_text(memory, one), json_true());
            moduli = pool_join(memory, moduli, " or ", modulus_text(memory, one));
        }
    }
    json_decref(seen);
    return pool_text(memory, "%s at %s", of_angles ? "angle" : "cost", moduli);
}

static void draw_family(const comparison *c, plot *figure, const char *family, const char *title,
                        bool by_angle) {
    plot_series *series = plot_add_series(figure, title, by_angle ? SERIES_POINTS : SERIES_MEASURED,
                                          section_style(c->into, "model", family));
    for (const model_trial *t = c->trials.at; t < c->trials.at + c->trials.count; t++) {
        if (strcmp(t->family, family) == 0) {
            plot_add_labelled_point(figure, series, by_angle ? t->angle : estimate_bare(t->error),
                                    t->cost,
                                    t->parts ? pool_text(figure->memory, "%d", t->parts) : NULL);
        }
    }
}

static void draw_costs(const comparison *c, const char *conditions, bool by_angle) {
    pool *memory = c->into->memory;
    const char *against = by_angle ? "angle" : "error";
    plot *figure = section_plot(c->into, pool_text(memory, "%s %s", c->scene, against),
                                pool_text(memory, "Cost against %s", against), PLOT_LINES);
    figure->title =
        by_angle ? "Cost against the angle of repose" : "Cost against the error in shape";
    figure->subtitle = pool_text(memory, "%s; %s%s%s", conditions, moduli_of(c, false),
                                 by_angle ? ", " : "", by_angle ? moduli_of(c, true) : "");
    figure->caption = "Each model takes its own time step. Bars are 95% intervals.";
    figure->x = by_angle ? (plot_axis){"Angle of the surface (degrees)", UNIT_PLAIN, SCALE_TIGHT}
                         : (plot_axis){"Error in shape", UNIT_SHARE, SCALE_LOG};
    figure->y = time_per_simulated_second.axis;
    figure->y.scale = SCALE_LOG;
    const char *sphere = "sphere";
    for (const model_trial *t = c->trials.at; t < c->trials.at + c->trials.count; t++) {
        double rolling = t->timed ? model_number(t->timed, "rolling_friction") : 0;
        if (strcmp(t->family, "sphere") == 0 && rolling > 0) {
            sphere = pool_text(memory, "sphere, rolling friction %g", rolling);
        }
    }
    draw_family(c, figure, "sphere", sphere, by_angle);
    draw_family(c, figure, "clump", "clump, with its spheres", by_angle);
    draw_family(c, figure, "ellipsoid", "ellipsoid", by_angle);
    draw_family(c, figure, "hull", "hull, with its corners", by_angle);
}

static void list_trials(const comparison *c) {
    table *rows = section_table(c->into, "models", "The models",
                                "The error is the volume that lies in only one of the model and "
                                "the scanned grain, over the grain's volume.");
    for (const model_trial *t = c->trials.at; t < c->trials.at + c->trials.count; t++) {
        table_row(rows);
        table_text(rows, "Scene", c->setting);
        table_text(rows, "Model", t->name);
        table_number(rows, "Error in shape", UNIT_SHARE, t->error);
        table_estimate(rows, time_per_simulated_second.axis.title, UNIT_SECONDS, t->cost);
        table_estimate(rows, "Angle (degrees)", UNIT_PLAIN, t->angle);
        if (t->timed) {
            table_number(rows, "Time step", UNIT_SECONDS,
                         json_get_number(t->timed->json, "dt", NAN));
            table_estimate(rows, time_per_step.axis.title, UNIT_SECONDS, t->timed->time);
            table_number(rows, "Bodies", UNIT_EXACT, t->timed->bodies);
        }
    }
}

// The cheapest of those that are closer in shape, if it is cheaper beyond doubt.
static const model_trial *better_than(const comparison *c, const model_trial *own) {
    const model_trial *best = own;
    for (const model_trial *t = c->trials.at; t < own; t++) {
        best = t->cost.value < best->cost.value && !estimates_tied(t->cost, own->cost) ? t : best;
    }
    return best == own ? NULL : best;
}

static void tell_errors(const comparison *c) {
    pool *memory = c->into->memory;
    const char *worthwhile = "";
    const char *beaten = "";
    for (size_t i = c->trials.count; i-- > 0;) {
        const model_trial *t = &c->trials.at[i];
        const model_trial *better = better_than(c, t);
        if (better) {
            beaten =
                pool_join(memory, beaten, "; ",
                          pool_text(memory, "the %s costs %.2g times as much as the %s", t->name,
                                    t->cost.value / better->cost.value, better->name));
        } else if (t->timed) {
            worthwhile = pool_join(memory, worthwhile, ", ",
                                   pool_text(memory, "the %s (%.1f%%, %s)", t->name, 100 * t->error,
                                             value_in(memory, t->cost.value, UNIT_SECONDS)));
        }
    }
    if (*worthwhile) {
        section_finding(
            c->into,
            "In %s, with the %s, no model is both closer in shape and clearly cheaper "
            "than these, given with their error and their time per simulated second: %s.",
            c->setting, moduli_of(c, false), worthwhile);
    }
    if (*beaten) {
        section_finding(c->into, "The others there lose to a model that is closer in shape: %s.",
                        beaten);
    }
}

// The hull and the clump whose errors are the most alike.
static void tell_rivals(const comparison *c) {
    const model_trial *hull = NULL;
    const model_trial *clump = NULL;
    double least = INFINITY;
    const model_trial *end = c->trials.at + c->trials.count;
    for (const model_trial *h = c->trials.at; h < end; h++) {
        for (const model_trial *k = c->trials.at; k < end; k++) {
            if (h->timed && k->timed && strcmp(h->family, "hull") == 0 &&
                strcmp(k->family, "clump") == 0 && fabs(h->error - k->error) < least) {
                least = fabs(h->error - k->error);
                hull = h;
                clump = k;
            }
        }
    }
    if (!hull) {
        return;
    }
    const model_trial *dear = hull->cost.value > clump->cost.value ? hull : clump;
    const model_trial *cheap = dear == hull ? clump : hull;
    double steps = json_get_number(cheap->timed->json, "dt", NAN) /
                   json_get_number(dear->timed->json, "dt", NAN);
    section_finding(
        c->into,
        "In %s, of the hull and the clump that are most alike in error, the %s (%.1f%%) "
        "costs %s as much as the %s (%.1f%%). It takes %.2g times as many steps.",
        c->setting, dear->name, 100 * dear->error,
        estimate_in(c->into->memory, estimate_ratio(dear->cost, cheap->cost), UNIT_RATIO),
        cheap->name, 100 * cheap->error, steps);
}

// No experiment is at hand, so the model that is closest in shape stands for the truth.
static void tell_angles(const comparison *c) {
    pool *memory = c->into->memory;
    const model_trial *closest = NULL;
    const char *alike = "";
    const char *unlike = "";
    for (const model_trial *t = c->trials.at; t < c->trials.at + c->trials.count; t++) {
        if (!estimate_has_interval(t->angle)) {
            continue;
        }
        if (closest) {
            const char **list = angles_tied(t->angle, closest->angle) ? &alike : &unlike;
            *list =
                pool_join(memory, *list, ", ",
                          pool_text(memory, "the %s (%s)", t->name, angle_text(memory, t->angle)));
        }
        closest = closest ? closest : t;
    }
    if (closest && (*alike || *unlike)) {
        section_finding(
            c->into, "In %s, with the %s, the closest model, the %s, stands at %s.%s%s", c->setting,
            moduli_of(c, true), closest->name, angle_text(memory, closest->angle),
            *alike ? pool_text(memory, " These cannot be told from it: %s.", alike) : "",
            *unlike ? pool_text(memory, " These differ: %s.", unlike) : "");
    }
}

// For each model that was run at more than one.
static void tell_stiffnesses(section *into, const char *setting, selection runs) {
    const study *of = into->of;
    group_list moduli = group_by(of, runs, axes_of_option(of, "young"));
    trial_list stiffest = trials_of(of, (selection){0}, runs);
    for (size_t m = 0; m < moduli.count; m++) {
        trial_list softer = trials_of(of, (selection){0}, moduli.at[m]);
        for (const model_trial *t = softer.at; t < softer.at + softer.count; t++) {
            const model_trial *stiff = stiffest.at;
            while (strcmp(stiff->name, t->name) != 0 && stiff + 1 < stiffest.at + stiffest.count) {
                stiff++;
            }
            if (model_number(t->runs.at[0], "young") < model_number(stiff->runs.at[0], "young")) {
                section_finding(into, "In %s, the %s stands at %s at %s, and at %s at %s: %s.",
                                setting, t->name, angle_text(of->memory, t->angle),
                                modulus_text(of->memory, t->runs.at[0]),
                                angle_text(of->memory, stiff->angle),
                                modulus_text(of->memory, stiff->runs.at[0]),
                                angles_tied(t->angle, stiff->angle) ? "no difference is seen"
                                                                    : "the stiffness matters");
            }
        }
    }
}

static const char *setting_text(const study *of, selection records, axis_set apart) {
    return axes_text(of, records, axes_plus(of, apart, AXIS_SCENE));
}

// `problem` tells these records from the rest of the study.
static void compare_models(section *into, selection records, axis_set problem) {
    const study *of = into->of;
    selection steps = {0};
    selection runs = {0};
    for (size_t i = 0; i < records.count; i++) {
        if (strcmp(level_at(of, records.at[i], AXIS_MEASURE).text, "step") == 0) {
            APPEND(of->memory, steps, records.at[i]);
        } else if (has_angle(records.at[i])) {
            APPEND(of->memory, runs, records.at[i]);
        }
    }
    axis_set platform = axes_with_role(of, ROLE_WORKERS | ROLE_PLATFORM | ROLE_MACHINE);
    platform = axes_plus(of, axes_union(of, platform, axes_of_option(of, "young")), AXIS_BACKEND);
    group_list timings = group_by(of, steps, platform);
    axis_set apart = axes_union(of, problem, axes_common(of, platform, axes_varying(of, steps)));
    // Without any timing there are still the angles to tell.
    for (size_t g = 0; g < timings.count || g == 0; g++) {
        selection timed = timings.count ? timings.at[g] : (selection){0};
        const record *first = timed.count ? timed.at[0] : records.at[0];
        comparison c = {into, level_at(of, first, AXIS_SCENE).text,
                        setting_text(of, timed.count ? timed : records, apart),
                        trials_of(of, timed, runs)};
        const char *conditions = pool_text(
            of->memory, "%s; %s grain of %.3g mm; %s, %s%s", c.setting, model_text(first, "scan"),
            1000 * model_number(first, "diameter"), counted(of->memory, first->workers, "thread"),
            level_at(of, first, AXIS_BUILD).text, marks_of(of, timed));
        draw_costs(&c, conditions, false);
        draw_costs(&c, conditions, true);
        list_trials(&c);
        tell_errors(&c);
        tell_rivals(&c);
        if (g == 0) {
            tell_angles(&c);
        }
    }
    tell_stiffnesses(into, setting_text(of, records, problem), runs);
}

// Records that differ in these options are of different problems, and are never joined.
static axis_set axes_of_problem(const study *of) {
    static const char *const physical[] = {"scan",    "friction", "restitution", "rolling_friction",
                                           "density", "adhesion", "dt",          "settle"};
    axis_set problem = axes_plus(of, NULL, AXIS_SCENE);
    for (size_t i = 0; i < sizeof physical / sizeof *physical; i++) {
        problem = axes_union(of, problem, axes_of_option(of, physical[i]));
    }
    return axes_common(of, problem, of->varying);
}

void analyse_shape_models(section *into) {
    axis_set problem = axes_of_problem(into->of);
    group_list problems = group_by(into->of, into->of->all, problem);
    for (size_t p = 0; p < problems.count; p++) {
        compare_models(into, problems.at[p], problem);
    }
}
