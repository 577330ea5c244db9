! A force summation in Fortran: the threads share the pairs, and add each load atomically.
module omp_atomic
    use, intrinsic :: iso_c_binding, only: c_double, c_int, c_int32_t, c_ptr
    implicit none
    private
    public :: sum_loads

    ! The records of kernels/core/pairs.h, kernels/summation/summation.h and kernels/core/bodies.h.
    type, bind(c) :: body_pair
        integer(c_int32_t) :: a, b, image
    end type

    type, bind(c) :: pair_load
        real(c_double) :: force(3), unused_force, torque_a(3), unused_a, torque_b(3), unused_b
    end type

    type, bind(c) :: load
        real(c_double) :: force(3), unused_a, torque(3), unused_b
    end type

    interface
        subroutine team_barrier(self) bind(c)
            import :: c_ptr
            type(c_ptr), value :: self
        end subroutine
    end interface

contains

    ! Every thread calls this in each step, inside a parallel region that is already open.
    ! Bodies are numbered from 0, and those from `moving` on are fixed.
    subroutine sum_loads(self, pair_count, pairs, pair_loads, touched, now, moving, loads) bind(c)
        type(c_ptr), value :: self
        integer(c_int), value :: pair_count, moving
        type(body_pair), intent(in) :: pairs(pair_count)
        type(pair_load), intent(in) :: pair_loads(pair_count)
        integer(c_int32_t), intent(in) :: touched(pair_count)
        integer(c_int32_t), value :: now
        ! A target, or the compiler may assume that it stays the same across the barrier.
        type(load), intent(inout), target :: loads(0:moving - 1)
        integer :: body, p

        !$omp do schedule(static)
        do body = 0, moving - 1
            loads(body) = load(force=0, unused_a=0, torque=0, unused_b=0)
        end do
        !$omp end do nowait
        call team_barrier(self)

        !$omp do schedule(runtime)
        do p = 1, pair_count
            if (touched(p) /= now) cycle
            associate (a => pairs(p)%a, b => pairs(p)%b, part => pair_loads(p))
                call add_load(loads(a), -1.0_c_double, part%force, part%torque_a)
                if (b < moving) call add_load(loads(b), 1.0_c_double, part%force, part%torque_b)
            end associate
        end do
        !$omp end do nowait
    end subroutine

    subroutine add_load(total, direction, force, torque)
        type(load), intent(inout) :: total
        real(c_double), intent(in) :: direction, force(3), torque(3)
        integer :: k

        do k = 1, 3
            !$omp atomic
            total%force(k) = total%force(k) + direction * force(k)
            !$omp atomic
            total%torque(k) = total%torque(k) + torque(k)
        end do
    end subroutine

end module
