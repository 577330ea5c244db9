cmake_minimum_required(VERSION 3.18)
project(my-fortran-kernel C Fortran)

find_package(dembench REQUIRED)
dembench_variant(summation omp-atomic omp_atomic.f90 variant.c)
