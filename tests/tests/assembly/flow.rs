//! Branches, loops, predicates and subroutines.

use super::Pass;

const NUMBERS: &str =
    "def c0, 0, 1, 2, 3 | def c1, 1, 1, 1, 1 | def c2, 10, 10, 10, 10 | def c3, 100, 100, 100, 100";

/// `r0` starts as zero, and is shown.
fn counting(head: &str, code: &str, routines: &str) -> Pass {
    Pass::vertex(
        "vs_3_0",
        &format!("{NUMBERS} | {head}"),
        &format!("mov r0, c0.x | {code} | mov o1, r0 | {routines}"),
    )
}

#[test]
fn a_predicate_guards_each_component() {
    let set = "mov r1, c0 | setp_gt p0, r1, c1";
    counting("", &format!("{set} | (p0) mov r0, c2"), "").gives([0.0, 0.0, 10.0, 10.0]);
    counting("", &format!("{set} | (!p0) add r0.yz, r1, c2"), "").gives([0.0, 11.0, 0.0, 0.0]);
    counting("", &format!("{set} | (p0.w) mov r0.xy, c2 | (p0.x) mov r0.zw, c2"), "")
        .gives([10.0, 10.0, 0.0, 0.0]);
    counting("", &format!("{set} | if !p0.y | mov r0, c2 | else | mov r0, c3 | endif"), "").gives([10.0; 4]);
}

#[test]
fn each_comparison_holds_where_it_should() {
    let cases = [
        ("gt", [0, 0, 1]),
        ("ge", [0, 1, 1]),
        ("eq", [0, 1, 0]),
        ("ne", [1, 0, 1]),
        ("le", [1, 1, 0]),
        ("lt", [1, 0, 0]),
    ];
    for (name, holds) in cases {
        let tests =
            ["x", "y", "z"].map(|lane| format!("if_{name} r1.{lane}, c1.x | mov r0.{lane}, c1 | endif"));
        let [x, y, z] = holds.map(|holds: u8| f32::from(holds));
        counting("", &format!("mov r1, c0 | {}", tests.join("|")), "").gives([x, y, z, 0.0]);
    }
}

#[test]
fn a_loop_runs_its_count_whatever_its_step() {
    for (settings, sum) in [("3, 1, 1", 111.0), ("2, 3, -2", 101.0), ("4, 2, 0", 40.0), ("0, 1, 1", 0.0)] {
        counting(&format!("defi i0, {settings}, 0"), "loop aL, i0 | add r0, r0, c[aL] | endloop", "")
            .gives([sum; 4]);
    }
}

#[test]
fn the_counter_is_that_of_the_innermost_loop() {
    let code = "loop aL, i0 | loop aL, i1 | rep i0 | add r0.x, r0, c[aL] | endrep | endloop | add r0.y, r0, c[aL] | endloop";
    counting("defi i0, 2, 1, 1, 0 | defi i1, 1, 3, 1, 0", code, "").gives([400.0, 11.0, 0.0, 0.0]);
}

#[test]
fn breaks_leave_the_innermost_loop() {
    let code = "rep i0 | add r0.x, r0, c1 | break_ge r0.x, c0.w | rep i0 | add r0.y, r0, c1 | break | endrep | endrep
        rep i0 | add r0.z, r0, c1 | setp_gt p0.x, r0.z, c0.w | breakp p0.x | endrep";
    counting("defi i0, 9, 0, 0, 0", code, "").gives([3.0, 2.0, 4.0, 0.0]);
}

#[test]
fn subroutines_share_the_registers_and_the_counter() {
    let code = "callnz l1, b0 | callnz l1, b1 | loop aL, i0 | call l2 | endloop";
    let routines = "ret | label l1 | add r0.x, r0, c2 | ret | label l2 | call l3 | ret | label l3 | add r0.y, r0, c[aL] | ret";
    counting("defb b0, true | defb b1, false | defi i0, 2, 2, 1, 0", code, routines)
        .gives([10.0, 110.0, 0.0, 0.0]);
}

#[test]
fn the_device_gives_counts_and_conditions() {
    counting("", "loop aL, i2 | if b3 | add r0, r0, c[aL] | endif | endloop", "")
        .with("VertexShaderConstantI[2] = int4(2, 1, 2, 0); VertexShaderConstantB[3] = true;")
        .gives([101.0; 4]);
}
