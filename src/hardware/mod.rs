//! The ADCs, the PCA9685 and the GPIO pins, over embedded-hal.
