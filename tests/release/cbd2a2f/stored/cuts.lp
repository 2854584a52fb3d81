\ written by polywh, format 1
Maximize
 profit: + 0 x1 + 5 y1 + 0 s1 + 0 w1 - 3 z1
Subject To
 balance_1: + 1 s1 - 1 x1 + 1 y1 = 1
 on_hand_1: + 1 y1 <= 1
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
 cut_1: + 1 y1 - 1 z1 <= 0
Binary
 w1
 z1
End
