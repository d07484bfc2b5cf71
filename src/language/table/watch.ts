import type { Section } from "../phrases.ts";

export const watch = {
  title: ["Watched records", "السجلات المراقَبة"],
  lastLook: ["Last look", "آخر فحص"],
  notYet: ["None yet", "لم يُجرَ بعد"],
  lastFailure: ["Last failure", "آخر إخفاق"],
  undelivered: ["Events waiting", "أحداث في الانتظار"],
  failing: [
    "The latest look failed. Changes will be sent once a look succeeds.",
    "أخفق آخر فحص. ستُرسَل التغييرات عند نجاح فحص لاحق.",
  ],
  skipped: [
    "Skipped: the connection has no permission to read these records.",
    "تم التخطي: ليس لدى الاتصال صلاحية قراءة هذه السجلات.",
  ],
  partial: [
    "Partial: Qentrah lists only the oldest records, so changes to newer ones cannot be seen.",
    "القائمة جزئية: لا تعرض Qentrah إلا أقدم السجلات، فلا يمكن رصد التغييرات في السجلات الأحدث.",
  ],
} satisfies Section;
