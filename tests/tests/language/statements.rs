use crate::{check, check_with};

#[test]
fn a_loop_variable_outlives_its_loop() {
    check(
        "for (int i = 0; i < 3; i++); float first = i; for (int i = 5; i < 7; i++); return float4(first, i, 0, 0);",
        [3.0, 7.0, 0.0, 0.0],
    );
}

#[test]
fn continue_runs_the_step_and_the_test() {
    let body = "
        float4 r = 0; int i = 0, j = 0;
        for (; i++ < 4 * one; j += 2) { if (i == 2) continue; r.x += i; }
        do { if (j > 5) continue; r.y++; } while (--j > 2);
        return float4(r.xy, i, j);";
    check(body, [8.0, 3.0, 5.0, 2.0]);
}

#[test]
fn switch_breaks_and_continues() {
    let body = "
        float4 r = 0;
        for (int i = 0; i < 5 * one; i++) {
            switch (i) {
                default: r.x += 1; break;
                case 1: case 2: if (i == 2) break; r.y += 1; break;
                case 3: { r.z += 1; continue; }
            }
            r.w += 1;
        }
        return r;";
    check(body, [2.0, 1.0, 1.0, 4.0]);
}

#[test]
fn a_long_chain_of_branches_takes_the_first_that_holds() {
    let chain: String = (0..200).map(|limit| format!("if (x < {limit}) r = {limit}; else ")).collect();
    check(&format!("float x = 150.5 * one, r; {chain} r = -1; return r;"), [151.0; 4]);
}

#[test]
fn statics_are_initialised_in_order_from_parameters() {
    check_with(
        "static float a = one * 2; static float b[] = {a + 1, a * a};",
        "a = 9; return float4(a, b, 0);",
        [9.0, 3.0, 4.0, 0.0],
    );
}

#[test]
fn a_write_to_a_parameter_stays_in_the_shader() {
    check_with(
        "float2 p = {1, 2}; void bump() { p.y += 5; }",
        "bump(); return p.xyxy;",
        [1.0, 7.0, 1.0, 7.0],
    );
}

#[test]
fn clip_drops_the_pixel_for_any_negative_component() {
    check("clip(float2x2(1, 0, 1, 1) * one); return 1;", [1.0; 4]);
    check("clip(float2x2(1, 0, -1, 1) * one); return 1;", [0.0; 4]);
}

#[test]
fn the_cases_of_a_switch_share_their_variables() {
    check_with(
        "float next(inout float n) { return ++n; }",
        "float4 v = 0;
        for (int i = 0; i < 3; i++) switch (i * one) {
            case 0: float a = 2; float b = next(v.w); v.x = a + b; break;
            case 1: a = 5; b = 1; v.y = a + b; break;
            default: float2 a = 7; v.z = a.y;
        }
        return v;",
        [3.0, 6.0, 7.0, 1.0],
    );
}

#[test]
fn a_break_under_a_true_constant_ends_its_case() {
    check(
        "float v = 0; switch (one) { case 1: v = 2; if (1 < 2) break; v = 3; case 2: v = 4; } return v;",
        [2.0; 4],
    );
}
