cmake_minimum_required(VERSION 3.18)
project(my-simulation C)

find_package(dembench REQUIRED)
add_executable(stack stack.c)
target_link_libraries(stack PRIVATE dembench::dembench)
add_executable(shear shear.c)
target_link_libraries(shear PRIVATE dembench::dembench)
