cmake_minimum_required(VERSION 3.18)
project(my-kernel C)

find_package(dembench REQUIRED)
dembench_variant(broadphase one-axis one_axis.c)
