C     Madsen's antenna array, through FSQP with forward differences.
      PROGRAM ANTENA
      INTEGER          NPARAM, NF, LIWORK, LDWORK
      PARAMETER        (NPARAM = 6, NF = 163)
      PARAMETER        (LIWORK = 1029, LDWORK = 7693)
      INTEGER          IWORK(LIWORK), INFO, J
      DOUBLE PRECISION BL(NPARAM), BU(NPARAM), X(NPARAM), F(NF), G(7),
     $                 DWORK(LDWORK), OBJMAX
      EXTERNAL         OBJ, CONSTR, GROBFD, GRCNFD
      DATA             BL /6*-1.0D10/, BU /6*1.0D10/
      DATA             X /0.5D0, 1.0D0, 1.5D0, 2.0D0, 2.5D0, 3.0D0/
C
      CALL FSQP(111, 1, OBJ, CONSTR, GROBFD, GRCNFD, NPARAM, NF, 0, 7,
     $          0, 0, 500, 0.0D0, 1.0D10, BL, BU, X, F, G, 1.0D-8,
     $          0.0D0, IWORK, LIWORK, DWORK, LDWORK, INFO)
      OBJMAX = 0
      DO 10 J = 1, NF
         OBJMAX = MAX(OBJMAX, ABS(F(J)))
   10 CONTINUE
      WRITE (*, '(A, I3)') ' INFO   =', INFO
      WRITE (*, '(A, 6F19.14)') ' X      =', X
      WRITE (*, '(A, F19.14)') ' OBJMAX =', OBJMAX
      END
C
      SUBROUTINE OBJ(NPARAM, J, X, FJ)
      INTEGER          NPARAM, J, I
      DOUBLE PRECISION X(NPARAM), FJ, PI, S
      PI = 4*ATAN(1.0D0)
      S = SIN((8.5D0 + 0.5D0*J)*PI/180)
      FJ = COS(7*PI*S)
      DO 10 I = 1, NPARAM
         FJ = FJ + COS(2*PI*X(I)*S)
   10 CONTINUE
      FJ = (1 + 2*FJ)/15
      END
C
      SUBROUTINE CONSTR(NPARAM, J, X, GJ)
      INTEGER          NPARAM, J
      DOUBLE PRECISION X(NPARAM), GJ
      IF (J .EQ. 1) THEN
         GJ = 0.425D0 - X(1)
      ELSE IF (J .LE. NPARAM) THEN
         GJ = 0.425D0 + X(J-1) - X(J)
      ELSE
         GJ = 0.425D0 + X(NPARAM) - 3.5D0
      END IF
      END
