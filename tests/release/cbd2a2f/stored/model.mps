* written by polywh, format 1
* auxiliary: m1
* MPS minimises, so the objective is minus the profit: negate the optimum that a solver reports
NAME polywh FREE
ROWS
 N minus_profit
 E balance_1
 L lower_y1
 L upper_y1
 L lower_z1
 L upper_z1
 L lower_x1
 L upper_x1
 L lower_w1
 L upper_w1
 L lower_s1
 L upper_s1
 L mode_x1
 L mode_y1
COLUMNS
    x1 minus_profit 0
    x1 balance_1 -1
    x1 lower_x1 -1
    x1 upper_x1 1
    x1 mode_x1 1
    y1 minus_profit 0
    y1 balance_1 1
    y1 lower_y1 -1
    y1 upper_y1 1
    y1 mode_y1 1
    s1 minus_profit 0
    s1 balance_1 1
    s1 lower_s1 -1
    s1 upper_s1 1
    M1 'MARKER' 'INTORG'
    w1 minus_profit 0
    w1 upper_x1 -3
    w1 lower_w1 -1
    w1 upper_w1 1
    z1 minus_profit 0
    z1 upper_y1 -3
    z1 lower_z1 -1
    z1 upper_z1 1
    m1 minus_profit 0
    m1 mode_x1 -3
    m1 mode_y1 3
    M2 'MARKER' 'INTEND'
RHS
    RHS balance_1 0.5
    RHS upper_z1 1
    RHS upper_w1 1
    RHS upper_s1 3
    RHS mode_y1 3
BOUNDS
 UP BOUND w1 1
 UP BOUND z1 1
 UP BOUND m1 1
ENDATA
