.LP
Some \fBbold\fP and \fIitalic\fP text, with \H'18'tall\H'0' and \S'15'slanted\S'0' words.
.TS
allbox center;
cb s s
l c n.
Title
alpha	one	1.25
beta	two	12.5
.TE
.EQ
x = {- b +- sqrt {b sup 2 - 4ac}} over 2a + sum from i=0 to inf alpha sub i left ( int f(t) dt right )
.EN
.PS
box "input" fill 0.2; arrow; circle "work"; arrow dashed; ellipse "out"
move to 1st box.s; arc -> rad 0.4; spline right 0.5 then down 0.4 then right 0.8 ->
line thickness 4 right 1; box dotted rad 0.1
.PE
