/* An MFP inside a host's own scheduler, beside a device of the host's. Timer C is set as TOS sets
 * it, to 200 Hz, and the host's vertical blank pulses I4. Nothing ticks in between. */
#include <beamtick/mfp.h>

#include <stdio.h>

enum { HOST_HZ = 8000000, XTAL_HZ = 2457600, FRAME_TICKS = HOST_HZ / 50, VECTOR_BASE = 0x40 };

int main(void)
{
    bt_mfp mfp;
    bt_mfp_init(&mfp, &(bt_mfp_config){.xtal = {XTAL_HZ, HOST_HZ}, .clk_ticks = 2});
    uint8_t channels = 1 << BT_MFP_TIMER_C | 1 << BT_MFP_GPIP4;
    bt_mfp_write(&mfp, 0, BT_MFP_VR, VECTOR_BASE);
    bt_mfp_write(&mfp, 0, BT_MFP_IERB, channels);
    bt_mfp_write(&mfp, 0, BT_MFP_IMRB, channels);
    bt_mfp_write(&mfp, 0, BT_MFP_TCDR, 192);
    bt_mfp_write(&mfp, 0, BT_MFP_TCDCR, 0x50); /* XTAL / 64 */

    unsigned taken[BT_MFP_CHANNELS] = {0};
    bt_time blank = FRAME_TICKS;
    bt_time end = HOST_HZ + FRAME_TICKS / 8; /* a second, and a little */
    for (bt_time now = 0; now < end;) {
        now = bt_earlier(bt_earlier(bt_mfp_next_event(&mfp), blank), end);
        bt_mfp_run(&mfp, now);
        if (now == blank) {
            bt_mfp_set_pin(&mfp, now, BT_MFP_I4, true);
            bt_mfp_set_pin(&mfp, now, BT_MFP_I4, false);
            blank += FRAME_TICKS;
        }
        while (bt_mfp_irq(&mfp))
            taken[bt_mfp_acknowledge(&mfp, now) - VECTOR_BASE]++;
    }
    printf("timer C: %u, I4: %u\n", taken[BT_MFP_TIMER_C], taken[BT_MFP_GPIP4]);
    return 0;
}
