vs_3_0
dcl_position v0
dcl_position o0
dcl_texcoord1 o1.xy
dcl_2d s0
def c4, 1, 0.5, -2, 0
defi i0, 3, 1, 1, 0
defb b0, true
mova a0.x, v0.x
mov r0, c[a0.x + 2]
loop aL, i0
    add_sat r0.xy, r0, -c[aL + 1]_abs
    break_gt r0.x, c4.y
endloop
setp_lt p0, r0, c4
(!p0.x) texldl r0, v0, s0
if b0
    call l1
else
    sincos r0.xy, v0.w
endif
m4x4 o0, v0, c0
mov o1.xy, r0
ret
label l1
    nrm r0.xyz, v0
ret
