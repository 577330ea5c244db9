// Velocity Verlet for the moving spheres, and the given course for whatever is fixed.

INLINE real4 quaternion_product(real4 a, real4 b) {
    return (real4)(a.w * b.xyz + b.w * a.xyz + cross(a.xyz, b.xyz), a.w * b.w - dot(a.xyz, b.xyz));
}

INLINE real4 conjugate(real4 q) {
    return (real4)(-q.xyz, q.w);
}

INLINE real3 turned(real4 q, real3 v) {
    real3 twice = 2 * cross(q.xyz, v);
    return v + q.w * twice + cross(q.xyz, twice);
}

// The half angle x enters as x + x^3 / 3, which is its tangent to fifth order.
INLINE real4 spun(real4 q, real3 spin, real dt) {
    real3 turn = dt * spin;
    q = quaternion_product((real4)(((real)0.5f + dot(turn, turn) / 24) * turn, 1), q);
    return q * rsqrt(dot(q, q));
}

INLINE void move_freely(const state *s, int place, uint number) {
    real dt = time_step(s);
    real4 position = s->positions[place];
    real4 velocity = s->velocities[place];
    real4 spin = s->spins[place];
    real3 acceleration = s->gravity.xyz + velocity.w * s->forces[place].xyz;
    real3 spin_rate = 2.5f * velocity.w / (position.w * position.w) * s->torques[place].xyz;
    for (int kicks = s->now.end + s->now.begin; kicks > 0; kicks--) {
        velocity.xyz += dt / 2 * acceleration;
        spin.xyz += dt / 2 * spin_rate;
    }
    s->velocities[place] = velocity;
    s->spins[place] = spin;
    real3 way = dt * velocity.xyz;
    bool sound = dot(way, way) <= position.w * position.w && isfinite(dot(spin.xyz, spin.xyz));
    if (!sound && s->now.started) {
        fault(s, HALT_RUNAWAY, number, number, length(velocity.xyz));
    }
    if (s->now.begin) {
        s->positions[place] = (real4)(position.xyz + way, position.w);
        s->orientations[place] = spun(s->orientations[place], spin.xyz, dt);
    }
}

// The velocity of a centre about its pivot, half a step ago: see body_store_delay_fixed.
INLINE real3 delayed(const state *s, real3 turning, real3 spin) {
    real lag = s->now.begin ? velocity_lag(s) : 0;
    return (turning - lag * cross(spin, turning)) / (1 + lag * lag * dot(spin, spin));
}

// From the start, not from the last step, so that no error builds up.
INLINE void follow_course(const state *s, int place, uint number) {
    global const real4 *course = s->courses + COURSE_ROWS * (number - s->now.moving);
    real elapsed = s->gravity.w;
    real3 spin = s->spins[place].xyz;
    real rate = sqrt(dot(spin, spin));
    real angle = rate * elapsed / 2;
    real4 turn = (real4)((rate > 0 ? sin(angle) / rate : 0) * spin, cos(angle));
    real3 arm = course[COURSE_POSITION].xyz - course[COURSE_PIVOT].xyz;
    real3 arm_now = turned(turn, arm);
    real3 position =
        course[COURSE_POSITION].xyz + ((arm_now - arm) + elapsed * course[COURSE_VELOCITY].xyz);
    real4 orientation = quaternion_product(turn, course[COURSE_ORIENTATION]);
    real4 before = s->positions[place];
    if (place < s->now.finite) {
        // It stays in the period into which the last sort wrapped it.
        position -= rint(in_periods(s, position - before.xyz)) * s->constants[ROW_PERIOD].xyz;
    } else {
        s->normals[place - s->now.finite] = (real4)(turned(orientation, (real3)(0, 0, -1)), 0);
    }
    s->positions[place] = (real4)(position, before.w);
    s->velocities[place] =
        (real4)(course[COURSE_VELOCITY].xyz + delayed(s, cross(spin, arm_now), spin), 0);
    s->orientations[place] = orientation;
}

INLINE void leave_last_step(const state *s, int place, uint number) {
    if (s->now.has_meshes) {
        s->departures[number] = s->positions[place];
        if (place >= s->now.finite) {
            s->departures[s->now.count + place - s->now.finite] = s->orientations[place];
        }
    }
    if (s->now.keeps_energy && number < (uint)s->now.moving) {
        global real *energy = energy_of(s, number);
        energy[ENERGY_WORK] += energy[ENERGY_MESH_WORK];
    }
}

kernel void integrate(STATE_PARAMETERS) {
    const state s = STATE;
    if (!may_run(&s, now.count)) {
        return;
    }
    int place = get_global_id(0);
    uint number = labels[place] >> LAP_BITS;
    if (now.begin) {
        leave_last_step(&s, place, number);
    }
    if (number < (uint)now.moving) {
        move_freely(&s, place, number);
    } else {
        follow_course(&s, place, number);
    }
    if (now.listed && now.begin && place < now.finite) {
        real3 moved = positions[place].xyz - anchors[place].xyz;
        if (4 * dot(moved, moved) > skin(&s) * skin(&s)) {
            halt(&s, HALT_SKIN_USED_UP);
        }
    }
}
