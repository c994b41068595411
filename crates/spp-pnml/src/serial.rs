//! The ids `t0`, `t1`, … of the formats whose transitions have none.

/// Counts in decimal text, which is much cheaper than formatting each number.
pub(crate) struct Serial(String);

impl Serial {
    pub fn new() -> Self {
        Serial("t0".into())
    }

    pub fn id(&self) -> &str {
        &self.0
    }

    pub fn advance(&mut self) {
        let mut nines = 0;
        loop {
            match self.0.pop() {
                Some('9') => nines += 1,
                Some(digit @ '0'..='8') => break self.0.push(char::from(digit as u8 + 1)),
                _ => break self.0.push_str("t1"),
            }
        }
        self.0.extend(std::iter::repeat_n('0', nines));
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn counts_like_the_integers() {
        let mut serial = super::Serial::new();
        for number in 0..1200 {
            assert_eq!(serial.id(), format!("t{number}"));
            serial.advance();
        }
    }
}
