// The run of a deck. It stops wherever a wall comes or goes, grains are removed or probes are read.
#include "drivers/export/parts.h"
#include "sim/process/census.h"

// Grains are removed at the stops, and the programs must then set up again.
enum { STEPS_BETWEEN_REMOVALS = 1000 };

// Of probes without `probe_every`, as in `simulate`.
enum { DEFAULT_ROWS = 100 };

const deck_wall *wall_numbered(const deck *d, int number) {
    for (const deck_wall *w = d->walls; w < d->walls + d->wall_count; w++) {
        if (w->number == number) {
            return w;
        }
    }
    return NULL;
}

bool gives_force_on(const deck *d, int number) {
    const deck_wall *wall = wall_numbered(d, number);
    if (wall) {
        return d->dialect->is_triangles && d->dialect->is_triangles(d, wall);
    }
    // The programs clear the force on a fixed sphere, and add the weight to that on a moving one.
    int32_t id = scene_find_number(d->scene, number);
    return id >= 0 && !d->scene->bodies[id].fixed && d->scene->shake_frequency == 0;
}

static void write_region(FILE *out, const char *name, int k, const region *r, bool inside) {
    const char *side = inside ? "in" : "out";
    vec3 a = r->ends[0];
    vec3 b = r->ends[1];
    fprintf(out, "region %s%d ", name, k);
    if (r->kind == REGION_BOX) {
        fprintf(out, "block %.17g %.17g %.17g %.17g %.17g %.17g", a.x, b.x, a.y, b.y, a.z, b.z);
    } else {
        int axis = axis_along(vec3_sub(b, a));
        fprintf(out, "cylinder %c %.17g %.17g %.17g %.17g %.17g", 'x' + axis, axis == 0 ? a.y : a.x,
                axis == 2 ? a.y : a.z, r->radius, vec3_component(vec3_lesser(a, b), axis),
                vec3_component(vec3_greater(a, b), axis));
    }
    fprintf(out, " side %s units box\n", side);
}

static void define_count(FILE *out, const deck *d, const probe *p, int k) {
    // Groups are few, so the probes of one material share theirs.
    fprintf(out, "group counted%d type 0", (int)p->material);
    for (int t = 0; t < d->moving_types; t++) {
        if (!p->material || d->scene->materials[d->types[t].material].name == p->material) {
            fprintf(out, " %d", t + 1);
        }
    }
    fputc('\n', out);
    if (p->has_region) {
        write_region(out, "zone", k, &p->region, true);
        fprintf(out, "variable probe%d equal count(counted%d,zone%d)\n", k, (int)p->material, k);
    } else {
        fprintf(out, "variable probe%d equal count(counted%d)\n", k, (int)p->material);
    }
}

static void define_probes(FILE *out, const deck *d) {
    const process *all = &d->scene->process;
    fputc('\n', out);
    write_energy_computes(out, d);
    fputs("thermo_style custom step atoms c_moving c_turning\nthermo_modify lost ignore norm no\n"
          "variable kinetic equal c_moving+c_turning\nvariable now equal step\n",
          out);
    fprintf(out, "variable time equal %.17g+step*dt\n", d->scene->time);
    for (int k = 0; k < all->probe_count; k++) {
        const probe *p = &all->probes[k];
        if (has_clumps(d)) {
            // LAMMPS has no variable for a rigid body's centre.
            fprintf(out, "variable probe%d string \"%s\"\n", k, probe_is_vector(p) ? ",," : "");
        } else if (p->kind == PROBE_COUNT) {
            define_count(out, d, p, k);
        } else if (probe_is_vector(p) && !wall_numbered(d, p->body)) {
            fprintf(out, "group body%d id %d\n", p->body, p->body + 1);
        }
    }
    fputs("print \"time,kinetic,potential,elastic,dissipated", out);
    for (const probe *p = all->probes; p < all->probes + all->probe_count; p++) {
        fprintf(out, probe_is_vector(p) ? ",%s_x,%s_y,%s_z" : ",%s", p->name, p->name, p->name);
    }
    fputs("\" file " DECK_PROBES_FILE " screen no\n", out);
}

// Sets the variable probe<k> to three cells, which are empty if the body is absent.
static void read_vector(FILE *out, const deck *d, const probe *p, int k) {
    const deck_wall *wall = wall_numbered(d, p->body);
    fprintf(out, "variable probe%d string ,,\n", k);
    if (p->kind == PROBE_POSITION && !wall) {
        int id = p->body + 1;
        fprintf(out,
                "if \"$(count(body%d)) > 0\" then "
                "\"variable probe%d string $(x[%d]),$(y[%d]),$(z[%d])\"\n",
                p->body, k, id, id, id);
    } else if (p->kind == PROBE_FORCE && gives_force_on(d, p->body) && !wall) {
        fprintf(out, "if \"$(count(body%d)) > 0\" then \"variable probe%d string ", p->body, k);
        for (int c = 0; c < 3; c++) {
            fprintf(out, "$(f%c[%d]-mass(body%d)*(%.17g))%s", 'x' + c, p->body + 1, p->body,
                    vec3_component(d->scene->gravity, c), c < 2 ? "," : "\"\n");
        }
    } else if (p->kind == PROBE_FORCE && gives_force_on(d, p->body)) {
        fprintf(out,
                "if \"${now} >= %ld && ${now} < %ld\" then "
                "\"variable probe%d string $(f_wall%d[1]),$(f_wall%d[2]),$(f_wall%d[3])\"\n",
                wall->from, wall->until, k, p->body, p->body, p->body);
    }
}

static void write_row(FILE *out, const deck *d) {
    const process *all = &d->scene->process;
    for (int k = 0; k < all->probe_count; k++) {
        if (probe_is_vector(&all->probes[k]) && !has_clumps(d)) {
            read_vector(out, d, &all->probes[k], k);
        }
    }
    fputs("print \"${time},${kinetic},,,", out);
    for (int k = 0; k < all->probe_count; k++) {
        fprintf(out, all->probes[k].kind == PROBE_ANGLE ? "," : ",${probe%d}", k);
    }
    fputs("\" append " DECK_PROBES_FILE " screen no\n", out);
}

static long next_change_of_walls(const deck *d, long after) {
    long next = NEVER;
    for (const deck_wall *w = d->walls; w < d->walls + d->wall_count; w++) {
        long change = w->from > after ? w->from : w->until;
        next = change > after && change < next ? change : next;
    }
    return next;
}

bool bodies_change(const deck *d) {
    return d->scene->process.removal_count > 0 || next_change_of_walls(d, 0) <= d->steps;
}

// At a stop. The program sets up again only if anything has changed.
static void write_changes(FILE *out, const deck *d) {
    fputs("variable changed equal 0\n", out);
    for (int k = 0; k < d->scene->process.removal_count; k++) {
        fprintf(out,
                "if \"$(count(grains,away%d)) == 0\" then \"jump SELF kept%d\"\n"
                "group leaving region away%d\ngroup gone intersect leaving grains\n"
                "delete_atoms group gone compress no\ngroup leaving delete\ngroup gone delete\n"
                "variable changed equal 1\nlabel kept%d\n",
                k, k, k, k);
    }
    for (long at = next_change_of_walls(d, 0); at <= d->steps; at = next_change_of_walls(d, at)) {
        fprintf(out, "if \"${now} != %ld\" then \"jump SELF after%ld\"\n", at, at);
        d->dialect->write_walls(out, d, at);
        fprintf(out, "variable changed equal 1\nlabel after%ld\n", at);
    }
    fputs("if \"${changed} == 0\" then \"jump SELF ready\"\n", out);
    if (d->dialect->write_renewal) {
        d->dialect->write_renewal(out, d);
    }
    fputs("run 0 post no\nlabel ready\n", out);
}

// Goes from stop to stop. `row` counts the rows of probes, and `due` is the step of the next.
static void write_loop(FILE *out, const deck *d) {
    const process *p = &d->scene->process;
    double every = p->probe_every > 0 ? greater(p->probe_every / d->scene->dt, 1)
                                      : ceil((double)d->steps / DEFAULT_ROWS);
    double first = round(d->scene->time / d->scene->dt);
    for (int k = 0; k < p->removal_count; k++) {
        write_region(out, "away", k, &p->removals[k].region, p->removals[k].inside);
    }
    fprintf(out, "variable row equal %.0f\nvariable due equal round(v_row*%.17g)-%.0f\n",
            ceil((first + 0.5) / every), every, first);
    fprintf(out, "\nlabel advance\nvariable stop equal %ld\n", d->steps);
    fputs("if \"${due} < ${stop}\" then \"variable stop equal ${due}\"\n", out);
    if (p->removal_count > 0) {
        fprintf(out, "if \"$(step+%d) < ${stop}\" then \"variable stop equal $(step+%d)\"\n",
                STEPS_BETWEEN_REMOVALS, STEPS_BETWEEN_REMOVALS);
    }
    for (long at = next_change_of_walls(d, 0); at <= d->steps; at = next_change_of_walls(d, at)) {
        fprintf(out, "if \"${now} < %ld && %ld < ${stop}\" then \"variable stop equal %ld\"\n", at,
                at, at);
    }
    fputs("run ${stop} upto pre no post no\n", out);
    if (bodies_change(d)) {
        write_changes(out, d);
    }
    fprintf(out, "if \"${now} < ${due} && ${now} < %ld\" then \"jump SELF advance\"\n", d->steps);
    write_row(out, d);
    fprintf(out, "variable row equal $(v_row+1)\nif \"${now} < %ld\" then \"jump SELF advance\"\n",
            d->steps);
}

void write_run(FILE *out, const deck *d) {
    const process *p = &d->scene->process;
    define_probes(out, d);
    fputs("run 0 post no\n", out);
    write_row(out, d);
    if (d->steps > 0 && (p->probe_every > 0 || p->probe_count > 0 || bodies_change(d))) {
        write_loop(out, d);
    } else if (d->steps > 0) {
        fprintf(out, "run %ld pre no\n", d->steps);
        write_row(out, d);
    }
    fputs("\nwrite_dump all custom final.dump id type x y z vx vy vz omegax omegay omegaz radius\n",
          out);
    if (has_clumps(d)) {
        write_final_clumps(out);
    }
}
