cmake_minimum_required(VERSION 3.18)
project(my-cpp-kernel C CXX)

find_package(dembench REQUIRED)
dembench_variant(broadphase std-sort std_sort.cpp)
