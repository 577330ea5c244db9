cmake_minimum_required(VERSION 3.18)
project(my-law C)

find_package(dembench REQUIRED)
dembench_variant(law walton-braun walton_braun.c)
