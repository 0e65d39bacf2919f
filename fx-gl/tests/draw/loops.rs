//! Every form that a loop takes in GLSL ends where Direct3D 9's did.

use super::*;

/// Counts the rounds of a loop in `n`. `far` is 1000 and `near` is 7, but the compiler knows neither.
#[track_caller]
fn assert_rounds(code: &str, form: &str, expected: u16) {
    let source = format!(
        "float far = 1000, near = 7; bool note(out float seen, float n) {{ seen = n; return true; }}
        float4 ps() : COLOR {{ float n = 0, seen = 0; {code} return n + seen / 1e9; }}"
    );
    let device = device();
    apply(&device, 3, &source, "");
    fill(&device, 0.5);
    assert_pixel(&device, [0, 0], [expected.into(); 4]);
    let shader = device.pixel_shader().unwrap();
    let glsl = fx_gl::glsl::translate(None, Some(shader.ir()), fx_gl::glsl::Dialect::Glsl330).unwrap();
    assert!(glsl.fragment().contains(form), "no `{form}` in {}", glsl.fragment());
}

#[test]
fn a_loop_ends_at_its_test_or_its_limit_whichever_is_first() {
    for (code, form) in [
        ("for (int i = 0; i < END; i++) n++;", "&& i < "),
        ("for (float i = 1; i <= END; i++) n++;", "&& rounds++ < "),
        ("for (int i = 0; ; i++) { if (i >= END) break; n++; }", "; i < "),
        ("while (n < END) n++;", "while (n < "),
        ("while (n < END || far < 0) { if (++n > 2) continue; seen++; }", ") && rounds++ < "),
        ("do n++; while (n < END || far < 0);", ") && ++rounds < "),
        ("do { if (++n > 2) continue; seen++; } while (n < END);", "&& ++rounds < "),
        ("do n++; while (note(seen, n) && n < END);", "while (rounds++ < "),
        ("do { if (++n > 2) continue; seen++; } while (note(seen, n) && n < END);", "if (rounds++ == "),
    ] {
        assert_rounds(&code.replace("END", "near"), form, 7);
        assert_rounds(&code.replace("END", "far"), form, 255);
        assert_rounds(&format!("[unroll(5)] {}", code.replace("END", "near")), form, 5);
    }
}

#[test]
fn an_inner_loop_counts_afresh_each_time() {
    assert_rounds("for (int i = 0; i < near; i++) while (far > 0) n++;", "rounds++ < 255", 7 * 255);
}

#[test]
fn a_loop_that_is_seen_to_end_has_no_limit() {
    assert_rounds("for (int i = 0; i < 300; i++) n += far > i;", "i < 300; ", 300);
}
