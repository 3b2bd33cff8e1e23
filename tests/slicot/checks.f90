! Each line that this prints is examined by a test in test_fortran.py.
module state
  implicit none
  double precision :: objeps, objrep, glgeps
  logical :: xisnew
  common /fsqpus/ objeps, objrep, glgeps, xisnew
  double precision :: relative_noise, absolute_noise
  common /fsqpnz/ relative_noise, absolute_noise
  integer :: nstop, stop_at = -1
  common /fsqpst/ nstop
  double precision :: last_x(2) = 0, stored_f, stored_g
  integer :: calls = 0, simulations = 0, stale = 0, needless = 0, outside = 0, broken = 0
  logical :: is_first, is_chatty = .false., is_nan = .false., counts_needless = .true.
end module

program checks
  use state
  implicit none
  external grobfd, own_gradient

  call solve('fsqp', grobfd, .true., 0, 200, 3)
  call solve('ffsqp', grobfd, .false., 0, 200, 3)
  objeps = 0.5d0
  call solve('objeps', grobfd, .true., 0, 200, 3)
  objeps = 0; objrep = 0.2d0
  call solve('objrep', grobfd, .true., 0, 200, 3)
  objrep = -1; glgeps = 1
  call solve('glgeps', grobfd, .false., 0, 200, 3)
  glgeps = 0; absolute_noise = 1d-3
  call solve('noise', grobfd, .true., 0, 200, 3)
  absolute_noise = 0
  call solve('small', grobfd, .false., 0, 200, 2)
  is_nan = .true.
  call solve('nan', grobfd, .true., 0, 200, 3)
  is_nan = .false.
  stop_at = 20
  call solve('nstop', grobfd, .false., 0, 200, 3)
  stop_at = 1
  call solve('at once', grobfd, .true., 0, 200, 3)
  stop_at = -1
  call solve('fsqpd', grobfd, .false., 0, 200, 3)
  call solve('again', grobfd, .true., 0, 200, 3)
  counts_needless = .false.
  call solve('own', own_gradient, .true., 0, 200, 3)
  is_chatty = .true.
  print *, 'before'
  call solve('after', grobfd, .true., 2, 3, 3)
  print *, 'xisnew =', stale, needless, simulations
  print *, 'outside =', outside
  print *, 'guards broken =', broken
  stop
end program

subroutine solve(label, gradob, is_slicot, iprint, miter, room)
  use state
  implicit none
  character(*) :: label
  logical :: is_slicot
  integer :: iprint, miter, room, info, iw(2)
  double precision :: bl(2), bu(2), x(3), f(2), g(2), w(4)
  external gradob, obj, constr, grcnfd

  bl = -2; bu = [0.5d0, 2d0]
  x = [-1.2d0, 1d0, -777d0]; f = -777; g = -777; w = -777; iw = -777
  calls = 0; is_first = .true.; xisnew = .false.
  if (is_slicot) then
    call fsqp(100, iprint, obj, constr, gradob, grcnfd, 2, 1, 1, 1, 0, 0, miter, 0d0, 1d10, bl, bu, x, f, g, &
              1d-6, 0d0, iw, 1, w, room, info)
  else if (label == 'fsqpd') then
    call fsqpd(2, 1, 1, 1, 0, 0, 100, iprint, miter, info, 1d10, 1d-6, 0d0, 0d0, bl, bu, x, f, g, iw, 1, w, room, &
               obj, constr, gradob, grcnfd)
  else
    call ffsqp(2, 1, 1, 1, 0, 0, 100, iprint, miter, info, 1d10, 1d-6, 0d0, 0d0, bl, bu, x, f, g, iw, 1, w, room, &
               obj, constr, gradob, grcnfd)
  end if
  broken = broken + count([x(3), f(2), g(2), w(room + 1), dble(iw(2))] /= -777)
  print *, label, ' =', info, x(1:2), calls
end subroutine

subroutine simulate(x)
  use state
  implicit none
  double precision :: x(2)
  logical :: has_moved

  has_moved = is_first .or. any(x /= last_x)
  if (has_moved .and. .not. xisnew) stale = stale + 1
  if (xisnew .and. .not. has_moved .and. counts_needless) needless = needless + 1
  if (x(1) > 0.5d0) outside = outside + 1
  if (xisnew) then
    stored_f = 100 * (x(2) - x(1)**2)**2 + (1 - x(1))**2
    stored_g = sum(x**2) - 3
    simulations = simulations + 1
    xisnew = .false.
  end if
  last_x = x
  is_first = .false.
end subroutine

subroutine obj(nparam, j, x, fj)
  use state
  use, intrinsic :: ieee_arithmetic
  implicit none
  integer :: nparam, j
  double precision :: x(nparam), fj

  call simulate(x)
  calls = calls + 1
  if (is_chatty) print *, 'call'
  fj = stored_f
  if (is_nan) fj = ieee_value(fj, ieee_quiet_nan)
  if (calls == stop_at) then
    nstop = 0
    fj = -1d9
  end if
  ! Old code does not always leave its arguments alone.
  x = 0
  j = 0
end subroutine

subroutine constr(nparam, j, x, gj)
  use state
  implicit none
  integer :: nparam, j
  double precision :: x(nparam), gj

  call simulate(x)
  gj = stored_g
end subroutine

subroutine own_gradient(nparam, j, x, gradfj, dummy)
  implicit none
  integer :: nparam, j
  double precision :: x(nparam), gradfj(nparam)
  external dummy

  call grobfd(nparam, j, x, gradfj, dummy)
end subroutine
