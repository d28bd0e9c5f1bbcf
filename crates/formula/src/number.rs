//! Exact numbers, from and to their decimal text.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::mistake::{Mistake, mistake, quoted};

/// The most digits, and the largest exponent, of a written number.
const MAX_DIGITS: usize = 400;

/// No double needs more digits, and only programs print as many.
const FULL_DIGITS: usize = 16;
/// Numbers that are too fine to be compared exactly are rounded to multiples of one over this.
const GRID: u64 = 1_000_000_000;

/// A whole number as a fraction.
pub fn whole(value: impl Into<BigInt>) -> BigRational {
    BigRational::from_integer(value.into())
}

/// The nearest float.
pub fn float(value: &BigRational) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

/// `1.1` is 11/10. Takes a sign, an exponent, and a comma for the point.
///
/// A double that is printed in full, such as `1.100000000000000089`, means its shortest decimal.
/// Whole numbers that could be counts or seeds keep every digit.
pub fn decimal(text: &str) -> Result<BigRational, Mistake> {
    let written = exact_decimal(text)?;
    let mantissa = text.split(['e', 'E']).next().unwrap_or_default();
    let digits = mantissa
        .trim_start_matches(['+', '-', '0', '.', ','])
        .bytes()
        .filter(u8::is_ascii_digit)
        .count();
    let is_count =
        written.is_integer() && (written.numer().bits() <= 64 || !text.contains(['.', ',']));
    if digits < FULL_DIGITS || is_count {
        return Ok(written);
    }
    let double = float(&written);
    let is_printed =
        exact_decimal(&format!("{double:.*e}", digits - 1)).is_ok_and(|printed| printed == written);
    if is_printed {
        exact_decimal(&format!("{double:e}"))
    } else {
        Ok(written)
    }
}

/// The nearest multiple of 10⁻⁹ that is not 0.
pub fn on_grid(value: &BigRational) -> BigRational {
    (value * whole(GRID)).round().max(whole(1)) / whole(GRID)
}

fn exact_decimal(text: &str) -> Result<BigRational, Mistake> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
    let (units, fraction) = unsigned.split_once(['.', ',']).unwrap_or((unsigned, ""));
    let digits = format!("{units}{fraction}");
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(&digits) || !is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent)) {
        return Err(mistake(
            format!("{} is not a number", quoted(text)),
            "write it like 2, 1.5, 4/3 or 1e6",
        ));
    }
    let exponent = exponent
        .parse::<i32>()
        .ok()
        .filter(|exponent| exponent.unsigned_abs() as usize <= MAX_DIGITS);
    let Some(exponent) = exponent.filter(|_| digits.len() <= MAX_DIGITS) else {
        return Err(mistake(
            format!("{} is past the limit of {MAX_DIGITS} digits", quoted(text)),
            "use a shorter number",
        ));
    };
    let size = whole(digits.parse::<BigInt>().unwrap_or_default())
        * whole(10).pow(exponent - fraction.len() as i32);
    Ok(if mantissa.starts_with('-') {
        -size
    } else {
        size
    })
}

/// A decimal, or a fraction of two.
pub fn fraction(text: &str) -> Result<BigRational, Mistake> {
    let Some((above, below)) = text.split_once('/') else {
        return decimal(text);
    };
    let below = decimal(below.trim())?;
    if below.is_zero() {
        return Err(mistake(
            format!("{} divides by zero", quoted(text)),
            "mend the fraction",
        ));
    }
    Ok(decimal(above.trim())? / below)
}

/// Whether the comma in a number such as `1,500` could as well separate thousands.
pub fn may_be_thousands(text: &str) -> bool {
    text.split_once(',').is_some_and(|(units, rest)| {
        (1..=3).contains(&units.len()) && !units.starts_with('0') && rest.len() == 3
    })
}

/// The decimal if it ends, and else a fraction. Equal numbers have equal texts.
pub fn show(value: &BigRational) -> String {
    let ends_after = |places: &u32| BigInt::from(10).pow(*places).is_multiple_of(value.denom());
    match (0..=20).find(ends_after).map(|places| places as usize) {
        Some(places @ 1..) => {
            let digits = format!(
                "{:01$}",
                (value.abs() * whole(10).pow(places as i32)).to_integer(),
                places + 1
            );
            let (units, fraction) = digits.split_at(digits.len() - places);
            format!(
                "{}{units}.{fraction}",
                if value.is_negative() { "-" } else { "" }
            )
        }
        _ => value.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_double_printed_in_full_is_its_shortest_decimal() {
        for (text, shown) in [
            ("1.100000000000000089e+00", "1.1"),
            ("1.000000000000000021e-02", "0.01"),
            ("0.10000000000000001", "0.1"),
            ("9,949999999999999", "9.95"),
            (
                "0.1000000000000000055511151231257827021181583404541015625",
                "0.1",
            ),
            ("9.999999999999999161e+22", "100000000000000000000000"),
            ("0.30000000000000004", "0.30000000000000004"),
            ("1.100000000000000001", "1.100000000000000001"),
            ("1152921504606846976", "1152921504606846976"),
        ] {
            assert_eq!(show(&decimal(text).unwrap()), shown);
        }
    }

    #[test]
    fn decimals_are_exact_and_print_as_they_read() {
        assert_eq!(
            decimal("1.1").unwrap(),
            BigRational::new(11.into(), 10.into())
        );
        assert_eq!(
            decimal("9007199254740993.0").unwrap(),
            whole((1u64 << 53) + 1)
        );
        for (text, shown) in [
            ("1,50", "1.5"),
            ("25e-3", "0.025"),
            ("+1E3", "1000"),
            ("-.5", "-0.5"),
            ("8/6", "4/3"),
        ] {
            assert_eq!(show(&fraction(text).unwrap()), shown);
        }
        for text in [
            "",
            ".",
            "1e",
            "nan",
            "inf",
            "1.2.3",
            "1e999999999999",
            "1/0",
            "--1",
            "1,000.5",
        ] {
            assert!(fraction(text).is_err(), "{text}");
        }
    }
}
