/* Preloaded into a program, this answers for /dev/i2c-* and /dev/spidev* as the kernel would, by
 * passing each transfer to the emulated chips in the folder $MYOD_CHIPS (see chips.rs). The GPIO
 * registers and /proc/cpuinfo are plain files in that folder, so no real pin is ever reached.
 *
 *     cc -shared -fPIC -O1 -o i2c_shim.so i2c_shim.c
 *
 * A request is a `struct head` and the bytes to write. The answer is an errno in one byte, then
 * the bytes read. */

/* These would rename the functions that are defined here. */
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS
#undef _FORTIFY_SOURCE
#define _GNU_SOURCE

#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

enum { DESCRIPTORS = 1024, LONGEST = 255, I2C = 'i', SPI = 's', GPIO = 'g' };

struct head {
    uint8_t bus, target, writes, reads;
};

static struct {
    uint8_t bus, chip_select;
} opened[DESCRIPTORS];

/* Like the kernel's, it belongs to the bus and not to a descriptor. */
static unsigned long timeout_ms = 1000;
static __thread int connection = -1;

static int fail(int error) {
    errno = error;
    return -1;
}

static int connect_to_chips(void) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s/socket", getenv("MYOD_CHIPS"));
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd >= 0 && connect(fd, (struct sockaddr *)&address, sizeof address) < 0) {
        close(fd);
        return -1;
    }
    return fd;
}

static int receive(uint8_t *bytes, size_t length) {
    while (length > 0) {
        ssize_t got = TEMP_FAILURE_RETRY(read(connection, bytes, length));
        if (got <= 0)
            return -1;
        bytes += got;
        length -= got;
    }
    return 0;
}

static int exchange(struct head head, const void *written, void *read) {
    uint8_t request[sizeof head + LONGEST], answer[1 + LONGEST];
    ssize_t length = sizeof head + head.writes;
    memcpy(request, &head, sizeof head);
    if (head.writes)
        memcpy(request + sizeof head, written, head.writes);
    if (connection < 0)
        connection = connect_to_chips();
    if (TEMP_FAILURE_RETRY(send(connection, request, length, MSG_NOSIGNAL)) != length ||
        receive(answer, 1 + head.reads) < 0) {
        close(connection);
        connection = -1;
        return fail(EREMOTEIO);
    }
    if (answer[0] == ETIMEDOUT)
        usleep(timeout_ms * 1000);
    if (answer[0])
        return fail(answer[0]);
    if (head.reads)
        memcpy(read, answer + 1, head.reads);
    return 0;
}

/* A write, a read, or a write and then a read: all that the Pi's controller can do. */
static int i2c_transfer(const struct i2c_rdwr_ioctl_data *data) {
    struct head head = {.bus = I2C};
    uint8_t *written = NULL, *read = NULL;
    for (unsigned place = 0; place < data->nmsgs; place++) {
        const struct i2c_msg *message = &data->msgs[place];
        int reads = message->flags & I2C_M_RD;
        if (message->len > LONGEST || read || (place && (!reads || message->addr != head.target)))
            return fail(EOPNOTSUPP);
        head.target = message->addr;
        *(reads ? &head.reads : &head.writes) = message->len;
        *(reads ? &read : &written) = message->buf;
    }
    return exchange(head, written, read) < 0 ? -1 : (int)data->nmsgs;
}

static int i2c_ioctl(uint32_t request, void *argument) {
    switch (request) {
    case I2C_RDWR:
        return i2c_transfer(argument);
    case I2C_TIMEOUT:
        timeout_ms = 10 * (unsigned long)argument;
        return 0;
    case I2C_SLAVE:
    case I2C_PEC:
        return 0;
    default:
        return fail(ENOTTY);
    }
}

static int spi_ioctl(uint8_t chip_select, uint32_t request, void *argument) {
    if (request != SPI_IOC_MESSAGE(1))
        return _IOC_DIR(request) == _IOC_WRITE && _IOC_NR(request) != 0 ? 0 : fail(ENOTTY);
    const struct spi_ioc_transfer *transfer = argument;
    if (transfer->len > LONGEST || !transfer->tx_buf || !transfer->rx_buf)
        return fail(EINVAL);
    struct head head = {SPI, chip_select, transfer->len, transfer->len};
    void *written = (void *)(uintptr_t)transfer->tx_buf, *read = (void *)(uintptr_t)transfer->rx_buf;
    return exchange(head, written, read) < 0 ? -1 : (int)transfer->len;
}

int ioctl(int fd, unsigned long request, ...) {
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    int bus = fd >= 0 && fd < DESCRIPTORS ? opened[fd].bus : 0;
    if (bus == I2C && _IOC_TYPE(request) == _IOC_TYPE(I2C_RDWR))
        return i2c_ioctl(request, argument);
    if (bus == SPI && _IOC_TYPE(request) == SPI_IOC_MAGIC)
        return spi_ioctl(opened[fd].chip_select, request, argument);
    if (bus == GPIO && (uint32_t)request == GPIO_GET_CHIPINFO_IOCTL) {
        *(struct gpiochip_info *)argument = (struct gpiochip_info){.label = "pinctrl-bcm2711"};
        return 0;
    }
    return syscall(SYS_ioctl, fd, request, argument);
}

static int bus_of(const char *path) {
    static const struct {
        const char *start;
        int bus;
    } devices[] = {{"/dev/i2c-", I2C}, {"/dev/spidev", SPI}, {"/dev/gpio", GPIO}, {"/dev/mem", GPIO}, {"/proc/cpuinfo", GPIO}};
    for (size_t place = 0; place < sizeof devices / sizeof *devices; place++)
        if (!strncmp(path, devices[place].start, strlen(devices[place].start)))
            return devices[place].bus;
    return 0;
}

/* A device opens as the plain file of its name in the folder, so that it can be missing or locked. */
int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    mode_t mode = flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    const char *folder = getenv("MYOD_CHIPS");
    int bus = folder ? bus_of(path) : 0;
    char stand_in[256];
    if (bus) {
        snprintf(stand_in, sizeof stand_in, "%s%s", folder, strrchr(path, '/'));
        path = stand_in;
    }
    int fd = syscall(SYS_openat, AT_FDCWD, path, flags | O_LARGEFILE, mode);
    if (fd >= 0 && fd < DESCRIPTORS) {
        opened[fd].bus = bus;
        opened[fd].chip_select = bus == SPI ? path[strlen(path) - 1] - '0' : 0;
    }
    return fd;
}
