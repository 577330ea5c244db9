cmake_minimum_required(VERSION 3.18)
project(frozen-variants C)

find_package(dembench 0.1 REQUIRED)
dembench_variant(overlap own-loads own_loads.c SHAPE sphere)
dembench_variant(summation in-order in_order.c)
dembench_variant(integrator kick-drift kick_drift.c)
