C     Hock-Schittkowski problem 71, through FFSQP.
      PROGRAM HS71
      INTEGER          NPARAM, IWSIZE, WSIZE
      PARAMETER        (NPARAM = 4, IWSIZE = 33, WSIZE = 284)
      INTEGER          IW(IWSIZE), INFORM, I
      DOUBLE PRECISION BL(NPARAM), BU(NPARAM), X(NPARAM), F(1), G(2),
     $                 W(WSIZE)
      EXTERNAL         OBJ, CONSTR, GRADOB, GRADCN
      DATA             BL /4*1.0D0/, BU /4*5.0D0/
      DATA             X /1.0D0, 5.0D0, 5.0D0, 1.0D0/
C
      CALL FFSQP(NPARAM, 1, 1, 1, 1, 1, 100, 1, 500, INFORM, 1.0D10,
     $           1.0D-7, 7.0D-6, 0.0D0, BL, BU, X, F, G, IW, IWSIZE,
     $           W, WSIZE, OBJ, CONSTR, GRADOB, GRADCN)
      WRITE (*, '(A, I3)') ' INFO   =', INFORM
      WRITE (*, '(A, 4F19.14)') ' X      =', X
      WRITE (*, '(A, F19.14)') ' F      =', F
      WRITE (*, '(A, 6F19.14)') ' LAMBDA =', (W(I), I = 1, 6)
      END
C
      SUBROUTINE OBJ(NPARAM, J, X, FJ)
      INTEGER          NPARAM, J
      DOUBLE PRECISION X(NPARAM), FJ
      FJ = X(1)*X(4)*(X(1) + X(2) + X(3)) + X(3)
      END
C
      SUBROUTINE CONSTR(NPARAM, J, X, GJ)
      INTEGER          NPARAM, J
      DOUBLE PRECISION X(NPARAM), GJ
      IF (J .EQ. 1) THEN
         GJ = 25 - X(1)*X(2)*X(3)*X(4)
      ELSE
         GJ = X(1)**2 + X(2)**2 + X(3)**2 + X(4)**2 - 40
      END IF
      END
C
      SUBROUTINE GRADOB(NPARAM, J, X, GRADFJ, DUMMY)
      INTEGER          NPARAM, J
      DOUBLE PRECISION X(NPARAM), GRADFJ(NPARAM), TOTAL
      EXTERNAL         DUMMY
      TOTAL = X(1) + X(2) + X(3)
      GRADFJ(1) = X(4)*(X(1) + TOTAL)
      GRADFJ(2) = X(1)*X(4)
      GRADFJ(3) = X(1)*X(4) + 1
      GRADFJ(4) = X(1)*TOTAL
      END
C
      SUBROUTINE GRADCN(NPARAM, J, X, GRADGJ, DUMMY)
      INTEGER          NPARAM, J, I
      DOUBLE PRECISION X(NPARAM), GRADGJ(NPARAM)
      EXTERNAL         DUMMY
      DO 10 I = 1, NPARAM
         IF (J .EQ. 1) THEN
            GRADGJ(I) = -X(1)*X(2)*X(3)*X(4)/X(I)
         ELSE
            GRADGJ(I) = 2*X(I)
         END IF
   10 CONTINUE
      END
