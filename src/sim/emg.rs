//! Synthetic EMG, and our model of the low-cost envelope sensor.
