//! Properties of the angle rules and of the grammar.

use proptest::prelude::*;

use super::syntax::{CAPS, parse};
use super::*;
use crate::paper::UNITS;

/// Eighths of a degree, which floats add exactly.
fn degrees() -> impl Strategy<Value = f64> + Clone {
    (-20_000..20_000).prop_map(|n| f64::from(n) / 8.0)
}

fn apart(a: f64, b: f64) -> f64 {
    let turn = (a - b).rem_euclid(360.0);
    turn.min(360.0 - turn)
}

#[test]
fn slopes_follow_the_text_in_each_quadrant_and_on_each_axis() {
    let root3 = 3.0_f64.sqrt();
    let table = [
        (1.0, root3, 30.0),
        (-1.0, root3, 150.0),
        (1.0, -root3, -150.0),
        (-1.0, -root3, -30.0),
        (0.0, 2.0, 0.0),
        (0.0, -2.0, -180.0),
        (2.0, 0.0, 0.0),
        (-2.0, 0.0, 180.0),
    ];
    for (m, n, expected) in table {
        assert!(apart(Angle::from_slope(m, n).unwrap().degrees(), expected) < 1e-9, "/{m},{n}");
    }
    assert_eq!(Angle::from_slope(0.0, 0.0), None);
    assert!(parse("line 1in /0,0").unwrap()[0].is_err());
}

#[test]
fn rounding_goes_around_the_circle_and_ties_go_upward() {
    for (angle, expected) in
        [(170.0, -180), (135.0, -180), (134.0, 90), (45.0, 90), (-45.0, 0), (-135.0, -90)]
    {
        assert_eq!(Angle::from_degrees(angle).nearest(&[-180, -90, 0, 90]), expected, "{angle}");
    }
}

#[test]
fn spaces_may_stand_inside_options() {
    let spaced = parse("black red & white offset + ( 1 true in , 2 cm ) line /1, 2 3 true mm");
    assert_eq!(spaced, parse("black red&white offset +(1truein,2cm) line 3truemm /1,2"));
    assert!(spaced.unwrap()[0].is_ok());
}

/// A value, and how it is written.
type Written<T> = (T, String);

fn length() -> impl Strategy<Value = Written<Length>> + Clone {
    (0..4000, 0..UNITS.len(), any::<bool>()).prop_map(|(n, unit, is_true)| {
        let number = f64::from(n) / 8.0;
        (
            Length { number, unit, is_true },
            format!("{number}{}{}", if is_true { "true" } else { "" }, UNITS[unit].0),
        )
    })
}

fn angle() -> impl Strategy<Value = Written<Angle>> + Clone {
    degrees().prop_map(|n| (Angle::from_degrees(n), format!("\"{n}")))
}

fn location() -> impl Strategy<Value = Written<Location>> + Clone {
    (any::<bool>(), length(), length()).prop_map(|(relative, x, y)| {
        (
            Location { relative, x: Some(x.0), y: Some(y.0) },
            format!("{}({},{})", if relative { "+" } else { "" }, x.1, y.1),
        )
    })
}

fn mixture() -> impl Strategy<Value = Written<Mixture>> {
    prop::collection::vec(0..COLORS.len(), 1..4).prop_map(|parts| {
        let text = parts.iter().map(|&part| COLORS[part].0).collect::<Vec<_>>().join("&");
        (Mixture(parts), text)
    })
}

fn setting() -> impl Strategy<Value = Written<Setting>> {
    prop_oneof![
        mixture().prop_map(|(value, text)| (Setting::Black(value), format!("black {text}"))),
        mixture().prop_map(|(value, text)| (Setting::White(value), format!("white {text}"))),
        prop::sample::select(&CAPS[..])
            .prop_map(|(text, cap)| (Setting::LineCap(cap), format!("linecap {text}"))),
        length().prop_map(|(value, text)| (Setting::LineWidth(value), format!("linewidth {text}"))),
        location().prop_map(|(value, text)| (Setting::Offset(value), format!("offset {text}"))),
        angle().prop_map(|(value, text)| (Setting::Turn(value), format!("turn {text}"))),
        (0.0..9.0).prop_map(|x| (
            Setting::Scale(Scaling::Factors { across: x, down: 1.0 }),
            format!("scale <{x},>")
        )),
        length().prop_map(|(value, text)| (
            Setting::Scale(Scaling::Size { width: None, height: Some(value) }),
            format!("scale [,{text}]")
        )),
    ]
}

fn command() -> impl Strategy<Value = Written<Command>> {
    prop_oneof![
        (length(), angle(), angle()).prop_map(|(r, a, b)| (
            Command::Arc(r.0, [a.0, b.0]),
            format!("arc {} {} {}", a.1, r.1, b.1)
        )),
        (length(), angle(), angle()).prop_map(|(r, a, b)| (
            Command::Pie(r.0, [a.0, b.0]),
            format!("pie {} {} {}", a.1, b.1, r.1)
        )),
        (length(), angle())
            .prop_map(|(r, a)| (Command::Line(r.0, a.0), format!("line {} {}", r.1, a.1))),
        length().prop_map(|(r, text)| (Command::Circle(r), format!("circle {text}"))),
        length().prop_map(|(r, text)| (Command::Disk(r), format!("disk {text}"))),
        [location(), location(), location()].prop_map(|[a, b, c]| (
            Command::Spline([a.0, b.0, c.0]),
            format!("spline {} {} {}", a.1, b.1, c.1)
        )),
        "[a-z0-9]{0,5}"
            .prop_map(|tag| (Command::BeginBar(tag.clone()), format!("beginbar {tag}:"))),
        "[a-z0-9]{0,5}".prop_map(|tag| (Command::EndBar(tag.clone()), format!("endbar {tag}:"))),
        mixture()
            .prop_map(|(value, text)| (Command::TextColor(value), format!("textcolor {text}"))),
        "[a-z(][a-z (]{0,9}[a-z]"
            .prop_map(|text| (Command::Message(text.clone()), format!("message {text}"))),
        angle().prop_map(|(value, text)| (Command::Rotate(value), format!("rotate {text}"))),
        ("[A-Z]{1,6}", "[a-z]{3,6}\\.x").prop_map(|(tag, file)| (
            Command::Include { tag: tag.clone(), file: file.clone() },
            format!("include {file} {tag}:")
        )),
        Just((Command::NewSheet, "newsheet".to_owned())),
    ]
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn degrees_land_in_range_with_period_360(n in degrees(), turns in -5..5) {
        let angle = Angle::from_degrees(n);
        prop_assert!(-180.0 < angle.degrees() && angle.degrees() <= 180.0);
        prop_assert_eq!(apart(angle.degrees(), n), 0.0);
        prop_assert_eq!(Angle::from_degrees(n + 360.0 * f64::from(turns)), angle);
    }

    #[test]
    fn slopes_ignore_positive_scaling(m in -9..9, n in -9..9, factor in 0.01..100.0) {
        let (m, n) = (f64::from(m), f64::from(n));
        match (Angle::from_slope(m, n), Angle::from_slope(m * factor, n * factor)) {
            (Some(a), Some(b)) => prop_assert!(apart(a.degrees(), b.degrees()) < 1e-9),
            (a, b) => prop_assert!(a.is_none() && b.is_none() && m == 0.0 && n == 0.0),
        }
    }

    #[test]
    fn rounding_picks_a_nearest_rotation_and_is_idempotent(n in degrees(), available in prop::collection::btree_set(-180..180, 1..6)) {
        let available: Vec<i32> = available.into_iter().collect();
        let chosen = Angle::from_degrees(n).nearest(&available);
        prop_assert!(available.iter().all(|&other| apart(n, chosen.into()) <= apart(n, other.into())));
        prop_assert_eq!(Angle::from_degrees(chosen.into()).nearest(&available), chosen);
    }

    #[test]
    fn turns_compose(a in degrees(), b in degrees()) {
        prop_assert_eq!(Angle::from_degrees(a).then(Angle::from_degrees(b)), Angle::from_degrees(a + b));
    }

    #[test]
    fn the_two_conventions_convert_both_ways(n in degrees()) {
        // Counterclockwise from up, on a page whose y runs downward.
        let (x, y) = (-n.to_radians().sin(), -n.to_radians().cos());
        let tpic = Angle::from_degrees(n).to_tpic();
        prop_assert!((tpic.cos() - x).abs() < 1e-9 && (tpic.sin() - y).abs() < 1e-9);
        prop_assert!(apart((-tpic.cos()).atan2(-tpic.sin()).to_degrees(), n) < 1e-6);
    }

    #[test]
    fn a_printed_list_parses_back(list in prop::collection::vec((prop::collection::vec(setting(), 0..4), command()), 1..4)) {
        let (mut statements, mut texts) = (Vec::new(), Vec::new());
        for (settings, (command, text)) in list {
            let (settings, words): (Vec<_>, Vec<_>) = settings.into_iter().unzip();
            statements.push(Ok(Statement { settings, command }));
            texts.push(format!("{} {text}", words.join(" ")));
        }
        prop_assert_eq!(parse(&texts.join(";")), Some(statements));
    }
}
