\ written by polywh, format 1
\ auxiliary: m1
Maximize
 profit: + 0 x1 + 0 y1 + 0 s1 + 0 w1 + 0 z1 + 0 m1
Subject To
 balance_1: + 1 s1 - 1 x1 + 1 y1 = 0.5
 lower_y1: - 1 y1 <= 0
 upper_y1: + 1 y1 - 3 z1 <= 0
 lower_z1: - 1 z1 <= 0
 upper_z1: + 1 z1 <= 1
 lower_x1: - 1 x1 <= 0
 upper_x1: + 1 x1 - 3 w1 <= 0
 lower_w1: - 1 w1 <= 0
 upper_w1: + 1 w1 <= 1
 lower_s1: - 1 s1 <= 0
 upper_s1: + 1 s1 <= 3
 mode_x1: + 1 x1 - 3 m1 <= 0
 mode_y1: + 1 y1 + 3 m1 <= 3
Binary
 w1
 z1
 m1
End
