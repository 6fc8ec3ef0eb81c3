// libsrtp2 as a filter, for AEAD_AES_128_GCM. Usage: libsrtp KEY_AND_SALT [MKI], in hex.
// Reads lines of "protect|unprotect rtp|rtcp ROLLOVER HEX", and answers each with hex or "error N".
// libsrtp2 knows nothing of RFC 4771, so a ROLLOVER other than -1 is set through its API.
#include <arpa/inet.h>
#include <srtp2/srtp.h>
#include <stdio.h>
#include <string.h>

static int from_hex(const char *hex, unsigned char *bytes) {
  int count = 0;
  while (hex[2 * count] && sscanf(hex + 2 * count, "%2hhx", bytes + count) == 1) count++;
  return count;
}

int main(int argc, char **argv) {
  static unsigned char secret[64], mki[16];
  static _Alignas(4) unsigned char packet[4096];
  static char action[16], protocol[16], hex[4097];
  from_hex(argv[1], secret);
  srtp_master_key_t key = {secret, mki, argc > 2 ? from_hex(argv[2], mki) : 0};
  srtp_master_key_t *keys[] = {&key};
  srtp_policy_t policy = {.keys = keys, .num_master_keys = 1, .ssrc.type = ssrc_specific};
  srtp_crypto_policy_set_aes_gcm_128_16_auth(&policy.rtp);
  srtp_crypto_policy_set_aes_gcm_128_16_auth(&policy.rtcp);
  srtp_t session;
  if (srtp_init() || srtp_create(&session, NULL)) return 1;

  long long rollover;
  while (scanf("%15s %15s %lld %4096s", action, protocol, &rollover, hex) == 4) {
    int length = from_hex(hex, packet), rtp = !strcmp(protocol, "rtp"), use_mki = key.mki_size > 0;
    uint32_t ssrc, known;
    memcpy(&ssrc, packet + (rtp ? 8 : 4), 4);
    policy.ssrc.value = ntohl(ssrc);
    if (srtp_get_stream_roc(session, policy.ssrc.value, &known) && srtp_add_stream(session, &policy)) return 1;
    if (rollover >= 0) srtp_set_stream_roc(session, policy.ssrc.value, rollover);

    srtp_err_status_t status =
        !strcmp(action, "protect") ? (rtp ? srtp_protect_mki : srtp_protect_rtcp_mki)(session, packet, &length, use_mki, 0)
                                   : (rtp ? srtp_unprotect_mki : srtp_unprotect_rtcp_mki)(session, packet, &length, use_mki);
    if (status) printf("error %d", status);
    for (int at = 0; !status && at < length; at++) printf("%02x", packet[at]);
    printf("\n");
  }
  return 0;
}
