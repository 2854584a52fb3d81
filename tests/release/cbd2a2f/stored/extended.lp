\ written by polywh, format 1
\ alpha1 is the arc a1(1/2;0,1/2)
\ alpha2 is the arc a1(1/2;0,0)
\ alpha3 is the arc a1(1/2;5/2,0)
Maximize
 profit: + 0 x1 + 0 y1 + 0 s1 + 0 w1 + 0 z1 + 0 alpha1 + 0 alpha2 + 0 alpha3
Subject To
 ii: + 1 alpha1 + 1 alpha2 + 1 alpha3 = 1
 iii_2: - 1 alpha1 <= 0
 iii_3: - 1 alpha2 <= 0
 iii_4: - 1 alpha3 <= 0
 iv_x1: + 1 x1 - 2.5 alpha3 = 0
 iv_y1: + 1 y1 - 0.5 alpha1 = 0
 v_1: + 1 s1 - 1 x1 + 1 y1 = 0.5
 vi_w1: + 1 alpha3 - 1 w1 <= 0
 vii_w1: + 1 w1 <= 1
 vi_z1: + 1 alpha1 - 1 z1 <= 0
 vii_z1: + 1 z1 <= 1
End
