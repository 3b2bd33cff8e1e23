C     Hock-Schittkowski problem 32, through the SLICOT routine FSQP.
      PROGRAM HS32
      INTEGER          NPARAM, LIWORK, LDWORK
      PARAMETER        (NPARAM = 3, LIWORK = 29, LDWORK = 219)
      INTEGER          IWORK(LIWORK), INFO, I
      DOUBLE PRECISION BL(NPARAM), BU(NPARAM), X(NPARAM), F(1), G(2),
     $                 DWORK(LDWORK)
      EXTERNAL         OBJ, CONSTR, GRADOB, GRADCN
      DATA             BL /3*0.0D0/, BU /3*1.0D10/
      DATA             X /0.1D0, 0.7D0, 0.2D0/
C
      CALL FSQP(100, 1, OBJ, CONSTR, GRADOB, GRADCN, NPARAM, 1, 1, 1,
     $          0, 1, 500, 0.0D0, 1.0D10, BL, BU, X, F, G, 1.0D-8,
     $          0.0D0, IWORK, LIWORK, DWORK, LDWORK, INFO)
      WRITE (*, '(A, I3)') ' INFO   =', INFO
      WRITE (*, '(A, 3F19.14)') ' X      =', X
      WRITE (*, '(A, F19.14)') ' F      =', F
      WRITE (*, '(A, 5F19.14)') ' LAMBDA =', (DWORK(I), I = 1, 5)
      END
C
      SUBROUTINE OBJ(NPARAM, J, X, FJ)
      INTEGER          NPARAM, J
      DOUBLE PRECISION X(NPARAM), FJ
      FJ = (X(1) + 3*X(2) + X(3))**2 + 4*(X(1) - X(2))**2
      END
C
      SUBROUTINE CONSTR(NPARAM, J, X, GJ)
      INTEGER          NPARAM, J
      DOUBLE PRECISION X(NPARAM), GJ
      IF (J .EQ. 1) THEN
         GJ = X(1)**3 - 6*X(2) - 4*X(3) + 3
      ELSE
         GJ = 1 - X(1) - X(2) - X(3)
      END IF
      END
C
      SUBROUTINE GRADOB(NPARAM, J, X, GRADFJ, DUMMY)
      INTEGER          NPARAM, J
      DOUBLE PRECISION X(NPARAM), GRADFJ(NPARAM), A, B
      EXTERNAL         DUMMY
      A = 2*(X(1) + 3*X(2) + X(3))
      B = 8*(X(1) - X(2))
      GRADFJ(1) = A + B
      GRADFJ(2) = 3*A - B
      GRADFJ(3) = A
      END
C
      SUBROUTINE GRADCN(NPARAM, J, X, GRADGJ, DUMMY)
      INTEGER          NPARAM, J
      DOUBLE PRECISION X(NPARAM), GRADGJ(NPARAM)
      EXTERNAL         DUMMY
      IF (J .EQ. 1) THEN
         GRADGJ(1) = 3*X(1)**2
         GRADGJ(2) = -6
         GRADGJ(3) = -4
      ELSE
         GRADGJ(1) = -1
         GRADGJ(2) = -1
         GRADGJ(3) = -1
      END IF
      END
