//! The vector operations are accurate, and give the same bits at every level.

use lanes::{F32, FloatMode, I32, Lanes, Level, kernel, scalar};

kernel! {
    fn everything<S>(a: &Lanes, b: &Lanes, bytes: &[u8]) -> Vec<Lanes> {
        let (i, j) = (a.int::<S>(), b.int::<S>());
        let (x, y) = (i.as_float().clamp(-1e30, 1e30), j.as_float().clamp(-1e30, 1e30));
        let floats: [F32<S>; 12] = [
            x.exp2(),
            x.abs().log2(),
            x.pow(y),
            x.sin(),
            x.cos(),
            x.floor(),
            x.ceil(),
            x.trunc(),
            x.round_even(),
            x.difference_y(),
            i.unsigned_to_float(),
            S::unpack_half(i),
        ];
        let mut ints = vec![
            S::pack_half(i.as_float()),
            i.as_float().saturating_to_int(),
            i.as_float().saturating_to_unsigned(),
            i.as_float().max(j.as_float()).bits(),
            i.divide(j),
            i.divide_unsigned(j >> 20),
            i.shift_right_by(j),
            i.dot_halves(j),
            S::pack_bytes([i >> 22, j >> 23, i, j & 511]),
            lanes::Mask::from_bits(i.less(j).bits().rotate_left(3)).select(i, j),
            S::zip_low_halves(i, j),
            S::multiply_high_halves(i, j),
            i.min_halves(j),
            i.equal_halves(i & !0x10_0010),
            S::swap_rows_and_quads(i),
            I32::gather(lanes::Shared::of(bytes), i & 511),
        ];
        ints.extend(I32::gather_pairs(lanes::Shared::of(bytes), i & 511));
        ints.extend(S::pair_halves([i, j]));
        ints.extend(S::halves_of_pairs(bytemuck::cast([*a, *b])));
        ints.extend(S::look_up_bytes(
            &lanes::ByteCurve::new(
                std::array::from_fn(|part| (part as u16 * 3001, part as u16 * 531, part as u8 * 17)),
                317,
            ),
            i,
        ));
        ints.extend(I32::gather_fours(lanes::Shared::of(bytes), i & 511));
        floats.into_iter().map(Lanes::from).chain(ints.into_iter().map(Lanes::from)).collect()
    }
}

kernel! {
    fn extremes<S>(a: &Lanes, b: &Lanes) -> [Lanes; 2] {
        let (x, y) = (a.int::<S>().as_float(), b.int::<S>().as_float());
        [x.min(y).into(), x.max(y).into()]
    }
}

#[test]
fn the_least_and_the_greatest_are_never_subnormal() {
    let _mode = FloatMode::enter();
    let [one, sign] = [1f32, -0.0].map(f32::to_bits);
    for (a, b, expected) in [(4, one, [0, one]), (one | sign, 4, [one | sign, 0]), (3, 4 | sign, [sign, sign])] {
        assert_eq!(extremes(&Lanes([a; 16]), &Lanes([b; 16])).map(|lanes| lanes.0[0]), expected);
    }
}

#[test]
fn every_level_gives_the_same_bits() {
    let _mode = FloatMode::enter();
    let bytes: Vec<u8> = (0..300u32).map(|index| (index * 89 % 251) as u8).collect();
    let mut state = 1u32;
    let mut vector = |is_small: bool| {
        Lanes(std::array::from_fn(|_| {
            state = state.wrapping_mul(747_796_405).wrapping_add(2_891_336_453);
            if is_small { ((state >> 16) as f32 / 512.0 - 64.0).to_bits() } else { state ^ state >> 15 }
        }))
    };
    for round in 0..2000 {
        let (a, b) = (vector(round % 2 == 0), vector(round % 3 == 0));
        let [baseline, others @ ..] = Level::ALL.map(|level| {
            level.select();
            everything(&a, &b, &bytes)
        });
        for other in others {
            for (operation, (ours, theirs)) in baseline.iter().zip(&other).enumerate() {
                assert_eq!(ours, theirs, "operation {operation} of {a:x?} and {b:x?}");
            }
        }
        let quotients = a.0.iter().zip(b.0).map(|(&a, b)| (a as i32).checked_div(b as i32).unwrap_or(-1) as u32);
        assert_eq!(baseline[16].0.to_vec(), quotients.collect::<Vec<_>>());
    }
}

#[test]
fn functions_are_accurate() {
    for step in -2000..2000 {
        let x = step as f32 / 97.0;
        let wide = f64::from(x);
        assert!((f64::from(scalar::sin(x)) - wide.sin()).abs() < 3e-7, "sin {x}");
        assert!((f64::from(scalar::cos(x)) - wide.cos()).abs() < 3e-7, "cos {x}");
        assert!((f64::from(scalar::exp2(x)) / wide.exp2() - 1.0).abs() < 3e-7, "exp2 {x}");
        let power = wide.exp2() as f32;
        assert!(
            (f64::from(scalar::log2(power)) - f64::from(power).log2()).abs() < 2e-7 * wide.abs().max(1.0),
            "log2 {power}"
        );
    }
}

#[test]
fn functions_are_exact_where_programs_expect_it() {
    assert_eq!(
        [scalar::exp2(0.0), scalar::exp2(-3.0), scalar::log2(1.0), scalar::log2(1024.0)],
        [1.0, 0.125, 0.0, 10.0]
    );
    assert_eq!([scalar::sin(0.0), scalar::cos(0.0), scalar::log2(0.0)], [0.0, 1.0, f32::NEG_INFINITY]);
    assert_eq!(
        [scalar::pow(0.0, 5.0), scalar::pow(0.0, 0.0), scalar::pow(1.0, 77.0), scalar::pow(2.0, 3.0)],
        [0.0, 1.0, 1.0, 8.0]
    );
    assert_eq!(
        [scalar::pack_half(1.0), scalar::pack_half(65520.0), scalar::pack_half(-6e-8)],
        [0x3c00, 0x7c00, 0x8001]
    );
}
