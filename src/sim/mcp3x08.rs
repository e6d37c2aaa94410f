//! An MCP3008 or MCP3208, clock by clock.

/// One transfer with chip select held low. `share` gives an input as a share of the reference.
pub fn transfer(bits: u32, request: &[u8], answer: &mut [u8], mut share: impl FnMut(u8) -> f32) {
    // DOUT floats until the null bit. High is the level that a careless driver would trip over.
    answer.fill(0xff);
    let clocks = 8 * request.len().min(answer.len());
    let sent = |clock: usize| request[clock / 8] >> (7 - clock % 8) & 1;
    let Some(start) = (0..clocks.saturating_sub(4)).find(|&clock| sent(clock) == 1) else {
        return;
    };
    let pin = (2..=4).fold(0, |pin, after| pin << 1 | sent(start + after));
    let input = match sent(start + 1) {
        1 => share(pin),
        _ => share(pin) - share(pin ^ 1),
    };
    let code = ((input * (1 << bits) as f32).round() as u32).min((1 << bits) - 1);
    // One clock samples. Then come the null bit, the code from its top bit down, and the code
    // again from its second bit up.
    let code_bits = (0..=bits)
        .rev()
        .chain(1..bits)
        .map(|place| code >> place & 1);
    for (clock, bit) in (start + 6..clocks).zip(code_bits.chain(std::iter::repeat(0))) {
        if bit == 0 {
            answer[clock / 8] &= !(0x80 >> (clock % 8));
        }
    }
}
